// Presenting, the dark theme's chart colours, and saving any plot. dashboard/server/page_tools.py is the other half,
// and puts the scripts that it calls before this file.
const MOST_LETTERS = 15e6  // of an SVG that is sent to the server
const NOT_NUMBERS = new Set(["colour", "alpha", "width", "right", "down"])
const BUTTONS = `
  .save { display: flex; gap: 4px; opacity: 0; position: absolute; right: 4px; top: 2px; z-index: 5; }
  .save.on-map { right: 40px; top: 6px; }
  :host(:hover) .save, .save:focus-within { opacity: 1; }
  @media (hover: none) { .save { opacity: 0.8; } }
  .save button { background: Canvas; border: 1px solid #8696a3; border-radius: 4px; color: CanvasText; cursor: pointer; font: 500 11px Roboto, sans-serif; padding: 2px 6px; }
  .save:has([aria-busy], p) { opacity: 1; }
  .save [aria-busy] { color: GrayText; cursor: progress; }
  .save p { background: Canvas; border-left: 3px solid #c62828; color: CanvasText; font-size: 12px; margin: 0; padding: 4px 8px; position: absolute; right: 0; top: 24px; width: 200px; }`

const sizes = new WeakMap(), zooms = new WeakMap()
const glyphRenderers = plot => plot.renderers.filter(each => each.glyph)

function download(name, blob) {
  const href = URL.createObjectURL(blob)
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

const fileName = el => (captionOf(el).title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["plot"]).join("-").slice(0, 80)

function cell(value) {
  if (typeof value == "number") return Number.isFinite(value) ? `${+value.toPrecision(7)}` : ""
  const text = `${value ?? ""}`.replace(/^[=+\-@\t\r]/, "'$&")  // text stays text in a spreadsheet
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

// One table of all that a plot draws. `series` tells its parts apart.
function numbers(plot) {
  const sources = [...new Set(glyphRenderers(plot).map(each => each.data_source))].filter(source => !source.tags.includes("ground")), rows = []
  const named = sources.filter(source => source.name), times = plot.below[0]?.type == "DatetimeAxis"
  const along = new Set(glyphRenderers(plot).flatMap(({glyph}) => ["x", "x0", "x1", "left", "right"].map(name => glyph[name]?.field)))
  const labels = plot.below[0]?.major_label_overrides
  for (const [index, source] of (named.length ? named : sources).entries()) {
    const columns = source.columns().filter(name => !NOT_NUMBERS.has(name) || along.has(name))
    for (let k = 0; k < (source.get_length() ?? 0); k++) {
      const row = {series: source.name?.replace(`${plot.name}_`, "") ?? index + 1}, lists = []
      for (const name of columns) {
        const value = source.get_column(name)[k]
        if (typeof value == "object" && value?.length != null) lists.push([name, value])
        else if (isMap(plot) && name == "x") row.longitude = (value / 6378137 * 180 / Math.PI + 540) % 360 - 180
        else if (isMap(plot) && name == "y") row.latitude = Math.atan(Math.sinh(value / 6378137)) * 180 / Math.PI
        else if (times && along.has(name) && Number.isFinite(value)) row[name] = new Date(value).toISOString().slice(0, 10)
        else row[name] = along.has(name) ? labels?.get?.(value) ?? value : value
      }
      if (!lists.length) rows.push(row)
      else for (let j = 0; j < lists[0][1].length; j++) rows.push({...row, item: k + 1, ...Object.fromEntries(lists.map(([name, list]) => [name, list[j]]))})
    }
  }
  const header = [...new Set(rows.flatMap(Object.keys))]
  return "\ufeff" + [header, ...rows.map(row => header.map(name => row[name]))].map(row => row.map(cell).join(",") + "\n").join("")
}

function addButtons(plot, el, save, words) {
  const box = Object.assign(document.createElement("div"), {className: isMap(plot) ? "save on-map" : "save"})
  const add = (textContent, title, onclick) => box.append(Object.assign(document.createElement("button"), {textContent, title, ariaLabel: title, onclick}))
  box.append(Object.assign(document.createElement("style"), {textContent: BUTTONS}))
  for (const kind of ["png", "svg", "pdf"]) {
    add(kind.toUpperCase(), words[kind], async ({currentTarget: button}) => {
      if (button.ariaBusy) return
      button.ariaBusy = true
      box.querySelector("p")?.remove()
      try {
        download(`${fileName(el)}.${kind}`, await save(plot, el, kind))
      } catch ({message}) {
        box.append(Object.assign(document.createElement("p"), {textContent: message, role: "alert"}))
      }
      button.ariaBusy = null
    })
  }
  // The numbers of Explore's map and of a rain field come from the server, on the grid that they were computed on.
  if (plot.name != "map" && !plot.tags.includes("picture")) {
    add("CSV", words.csv, () => download(`${fileName(el)}.csv`, new Blob([numbers(plot)])))
  }
  el.shadowRoot.append(box)
}

// A chart's type at so many times the size that it was given. Maps do this for themselves, in lettering.js.
function grow(plot, zoom) {
  for (const part of [...plot.left, ...plot.right, ...plot.above, ...plot.below, ...plot.center, ...glyphRenderers(plot).map(each => each.glyph)]) {
    const known = sizes.get(part) ?? sizes.set(part, {}).get(part)
    for (const name of Object.keys(part.properties).filter(name => name.endsWith("text_font_size"))) {
      const now = part[name]?.value ?? part[name]
      if (known[name]?.grown != now) known[name] = {usual: now}  // the page's theme sets some, at times of its own
      const [, size, unit] = `${known[name].usual}`.match(/^([\d.]+)(px|em)$/) ?? []
      if (!unit) continue
      const grown = known[name].grown = `${+(zoom * size).toFixed(unit == "px" ? 0 : 3)}${unit}`
      if (grown != now) part.setv({[name]: part[name].value ? {value: grown} : grown}, {sync: false})
    }
  }
  zooms.set(plot, zoom)
}

function recolour(plot, swaps) {
  const swapped = colour => swaps.get(colour) ?? colour
  for (const glyph of glyphRenderers(plot).flatMap(each => [each.glyph, each.hover_glyph]).filter(each => each?.properties)) {
    for (const name of ["line_color", "fill_color", "text_color"]) {
      const spec = glyph[name], colour = spec?.value ?? spec
      if (swaps.has(colour)) glyph.setv({[name]: spec.value ? {value: swapped(colour)} : swapped(colour)}, {sync: false})
    }
    const mapper = glyph.color_mapper ?? glyph.fill_color?.transform
    if (mapper?.palette?.some(colour => swaps.has(colour))) mapper.setv({palette: mapper.palette.map(swapped)}, {sync: false})
  }
}

export function render({model}) {
  const {style} = document.documentElement, pairs = Object.entries(model.on_dark), inked = new WeakMap()
  const colours = () => model.dark ? [model.on_dark.white, "#e6edf3"] : ["white", "#1d2b36"]

  const awaited = new Map()
  model.on("converted", () => {
    const {number, pdf, problem} = model.converted, [resolve, reject] = awaited.get(number)
    awaited.delete(number)
    if (problem) reject(new Error(problem))
    else resolve(new Blob([Uint8Array.from(atob(pdf), letter => letter.charCodeAt(0))], {type: "application/pdf"}))
  })
  let asked = 0, queue = Promise.resolve()

  async function draw(plot, el, kind) {
    if (zooms.has(plot)) grow(plot, 1)  // a slide has its own size of type; the next visit restores the screen's
    const picture = await pictureOf(plot, el, kind == "png" ? kind : "svg", ...colours(), model.words.drawn)
    if (kind != "pdf") return kind == "png" ? picture : new Blob([picture], {type: "image/svg+xml"})
    if (picture.length > MOST_LETTERS) throw new Error(model.words.too_many)
    model.send_msg({number: ++asked, svg: picture})
    return new Promise((...ends) => awaited.set(asked, ends))
  }
  const save = (...what) => queue = queue.catch(() => null).then(() => draw(...what))  // one at a time

  // Pages are built on their first visit, so new plots keep coming.
  function visitPlots() {
    const zoom = model.present ? parseFloat(getComputedStyle(document.documentElement).fontSize) / 16 : 1
    for (const {plot, el} of drawnPlots()) {
      if (!el.shadowRoot.querySelector(".save")) addButtons(plot, el, save, model.words)
      if (!isMap(plot) && (zoom != 1 || (zooms.get(plot) ?? 1) != 1)) grow(plot, zoom)
      if (!isMap(plot) && (inked.get(plot) ?? false) != model.dark) {
        recolour(plot, new Map(model.dark ? pairs : pairs.map(([light, dark]) => [dark, light])))
        inked.set(plot, model.dark)
      }
    }
  }

  function apply() {
    style.colorScheme = model.dark ? "dark" : "light"
    style.fontSize = model.present ? "clamp(19px, 1.35vw, 28px)" : ""
    style.setProperty("--pluviscope-expert", model.present ? "none" : "")
    style.setProperty("--pluviscope-tall", model.present ? "1.25" : "")
    visitPlots()
  }

  apply()
  model.on(["dark", "present"], apply)
  const timer = setInterval(visitPlots, 500)
  model.on("remove", () => clearInterval(timer))
  return switches(model)
}
