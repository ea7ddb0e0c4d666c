// Presenting, the dark theme's chart colours, and saving any plot. dashboard/server/page_tools.py is the other half,
// and puts internals.js before this file.
const SLIDE = {width: 640, height: 360, density: 3}
const NOT_NUMBERS = new Set(["colour", "alpha", "width", "right", "down"])
const BUTTONS = `
  .save { display: flex; gap: 4px; opacity: 0; position: absolute; right: 4px; top: 2px; z-index: 5; }
  .save.on-map { right: 40px; top: 6px; }
  :host(:hover) .save, .save:focus-within { opacity: 1; }
  @media (hover: none) { .save { opacity: 0.8; } }
  .save button { background: Canvas; border: 1px solid #8696a3; border-radius: 4px; color: CanvasText; cursor: pointer; font: 500 11px Roboto, sans-serif; padding: 2px 6px; }`

const isMap = plot => plot.left[0]?.ticker?.type == "MercatorTicker"
const glyphRenderers = plot => plot.renderers.filter(each => each.glyph)
const parentOf = node => node.parentNode ?? node.host

function download(name, blob) {
  const href = URL.createObjectURL(blob)
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60000)
}

function headingIn(node) {
  if (node.matches?.("h2, h3")) return node.checkVisibility() ? node : null
  for (const child of [...(node.shadowRoot?.children ?? []), ...(node.children ?? [])]) {
    const found = headingIn(child)
    if (found) return found
  }
  return null
}

// The nearest heading before a plot, and the keys beside it.
function captionOf(el) {
  for (let node = el; node; node = parentOf(node)) {
    for (let before = node.previousElementSibling; before; before = before.previousElementSibling) {
      const heading = headingIn(before)
      if (!heading) continue
      const keys = [...heading.parentNode.querySelectorAll(".key")]
      return {
        title: [...heading.childNodes].map(part => part.textContent).filter(Boolean).join(", "),
        keys: keys.map(key => [key.textContent, getComputedStyle(key.firstChild).backgroundColor]),
      }
    }
  }
  return {title: "", keys: []}
}

const fileName = el => (captionOf(el).title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["plot"]).join("-").slice(0, 80)

async function saveImage(plot, el, paper, ink) {
  const {title, keys} = captionOf(el), top = keys.length ? 58 : 40, edge = 16
  const width = isMap(plot) ? el.clientWidth : SLIDE.width - 2 * edge
  const height = isMap(plot) ? el.clientHeight : SLIDE.height - top - edge / 2
  const picture = await drawnAt(plot, width, height, SLIDE.density), canvas = document.createElement("canvas")
  Object.assign(canvas, {width: SLIDE.density * (width + 2 * edge), height: SLIDE.density * (height + top + edge / 2)})
  const pen = canvas.getContext("2d")
  const fill = (colour, ...box) => Object.assign(pen, {fillStyle: colour}).fillRect(...box)
  const write = (words, font, x, y) => Object.assign(pen, {fillStyle: ink, font: `${font} Roboto, sans-serif`}).fillText(words, x, y, width)
  fill(paper, 0, 0, canvas.width, canvas.height)
  pen.scale(SLIDE.density, SLIDE.density)
  pen.drawImage(picture, edge, top, width, height)
  write(title, "500 18px", edge, 28)
  let x = edge
  for (const [words, colour] of keys) {
    fill(colour, x, 39, 10, 10)
    write(words, "12px", x + 14, 48)
    x += pen.measureText(words).width + 28
  }
  canvas.toBlob(blob => download(`${fileName(el)}.png`, blob))
}

function cell(value) {
  if (typeof value == "number") return Number.isFinite(value) ? `${+value.toPrecision(7)}` : ""
  const text = `${value ?? ""}`.replace(/^[=+\-@\t\r]/, "'$&")  // text stays text in a spreadsheet
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

// One table of all that a plot draws. `series` tells its parts apart.
function numbers(plot) {
  const sources = [...new Set(glyphRenderers(plot).map(each => each.data_source))], rows = []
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

function addButtons(plot, el, colours) {
  const box = Object.assign(document.createElement("div"), {className: isMap(plot) ? "save on-map" : "save"})
  const add = (textContent, title, onclick) => box.append(Object.assign(document.createElement("button"), {textContent, title, ariaLabel: title, onclick}))
  box.append(Object.assign(document.createElement("style"), {textContent: BUTTONS}))
  add("PNG", "Save this plot as an image", () => saveImage(plot, el, ...colours()))
  if (plot.name != "map") {  // whose numbers come from the server, on the grid that they were computed on
    add("CSV", "Save this plot's numbers", () => download(`${fileName(el)}.csv`, new Blob([numbers(plot)])))
  }
  el.shadowRoot.append(box)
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

  // Pages are built on their first visit, so new plots keep coming.
  function visitPlots() {
    for (const {plot, el} of drawnPlots()) {
      if (!el.shadowRoot.querySelector(".save")) addButtons(plot, el, colours)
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
}
