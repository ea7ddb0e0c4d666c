// Saving a plot as a picture, with its title, key and credit. dashboard/server/page_tools.py puts this before page_tools.js.
const SLIDE = {width: 640, height: 360, density: 3}, EDGE = 16, FONT = "Roboto, Helvetica, Arial, sans-serif"
const CREDIT = "credit: ", SVG = "http://www.w3.org/2000/svg"

const isMap = plot => plot.left[0]?.ticker?.type == "MercatorTicker"
const parentOf = node => node.parentNode ?? node.host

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

// That of the plot, or of the smallest layout round it that has one: see `credit` in dashboard/plots/captions.py.
function creditOf(plot, drawn) {
  const own = model => model.tags?.find(tag => tag.startsWith?.(CREDIT))?.slice(CREDIT.length)
  const around = [...plot.document.all_models].filter(own).map(model => [own(model), model.references()])
  const [nearest] = around.filter(([, parts]) => parts.has(plot)).sort((a, b) => a[1].size - b[1].size)
  return [own(plot) ?? nearest?.[0]?.replace(/\.?$/, "."), drawn].filter(Boolean).join(" ")
}

// Where each thing goes: a chart fills a slide, and a map keeps its size on the screen. Lengths are in pixels.
function layOut(plot, el, ink, drawn) {
  const {title, keys} = captionOf(el), pen = new OffscreenCanvas(1, 1).getContext("2d"), texts = [], boxes = []
  const width = isMap(plot) ? el.clientWidth : SLIDE.width - 2 * EDGE
  const widthOf = (words, size) => Object.assign(pen, {font: `500 ${size}px ${FONT}`}).measureText(words).width * 1.03
  const wrapped = (words, size) => words.split(" ").reduce((lines, word) => {
    const longer = `${lines.at(-1)} ${word}`
    return lines.length && widthOf(longer, size) <= width ? lines.with(-1, longer) : [...lines, word]
  }, [])
  let x = EDGE, y = 6
  for (const words of wrapped(title, 18)) texts.push({words, size: 18, weight: 500, x, y: y += 22})
  for (const [k, [words, colour]] of keys.entries()) {
    if (!k || x + 14 + widthOf(words, 12) > EDGE + width) [x, y] = [EDGE, y + 19]
    boxes.push({x, y: y - 9, width: 10, height: 10, fill: colour})
    texts.push({words, size: 12, weight: 400, x: x + 14, y})
    x += widthOf(words, 12) + 28
  }
  const foot = wrapped(creditOf(plot, drawn), 9), top = y + 11, below = 11 * foot.length + 12
  const height = isMap(plot) ? el.clientHeight : Math.max(SLIDE.height - top - below, SLIDE.height / 2)
  foot.forEach((words, k) => texts.push({words, size: 9, weight: 400, x: EDGE, y: top + height + 2 + 11 * (k + 1)}))
  return {title, ink, texts, boxes, top, width, height, whole: {width: width + 2 * EDGE, height: top + height + below}}
}

function asPng(picture, {ink, texts, boxes, top, width, height, whole}, paper) {
  const canvas = new OffscreenCanvas(SLIDE.density * whole.width, SLIDE.density * whole.height), pen = canvas.getContext("2d")
  pen.scale(SLIDE.density, SLIDE.density)
  for (const box of [{x: 0, y: 0, ...whole, fill: paper}, ...boxes]) Object.assign(pen, {fillStyle: box.fill}).fillRect(box.x, box.y, box.width, box.height)
  pen.drawImage(picture, EDGE, top, width, height)
  for (const {words, size, weight, x, y} of texts) Object.assign(pen, {fillStyle: ink, font: `${weight} ${size}px ${FONT}`}).fillText(words, x, y)
  return canvas.convertToBlob()
}

function asSvg(picture, {title, ink, texts, boxes, top, whole}, paper) {
  const root = document.createElementNS(SVG, "svg")
  const set = (node, values) => Object.entries(values).forEach(([name, value]) => node.setAttribute(name, value))
  const add = (tag, values, ...within) => {
    const node = root.appendChild(document.createElementNS(SVG, tag))
    set(node, values)
    node.append(...within)
  }
  set(root, {...whole, viewBox: `0 0 ${whole.width} ${whole.height}`})
  add("title", {}, title)
  for (const box of [{...whole, fill: paper}, ...boxes]) add("rect", box)
  for (const path of picture.querySelectorAll("path[d]")) set(path, {d: path.getAttribute("d").replace(/(\.\d\d)\d+(?![\de])/g, "$1")})
  add("g", {transform: `translate(${EDGE} ${top})`}, ...picture.childNodes)
  for (const {words, size, weight, x, y} of texts) add("text", {x, y, fill: ink, "font-family": FONT, "font-size": size, "font-weight": weight}, words)
  return new XMLSerializer().serializeToString(root)
}

// A PNG's blob, or an SVG's text.
async function pictureOf(plot, el, kind, paper, ink, drawn) {
  const sheet = layOut(plot, el, ink, drawn), density = kind == "png" ? SLIDE.density : 1
  return (kind == "png" ? asPng : asSvg)(await drawnAt(plot, sheet.width, sheet.height, density, kind), sheet, paper)
}
