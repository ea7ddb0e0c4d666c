// Chooses a map's labels for the present view, and places them so that none touches another. Nothing here reaches the
// server. dashboard/plots/maps/lettering.py gives the arguments. All but `plot`, `towns` and `names` may be absent.
const PIXELS_FOR_A_TOWN = 12500, PIXELS_FOR_A_WEIGHT = 25000, MOST_WEIGHTS = 25, MARK_RADIUS = 13, BETWEEN_VALUES = 130
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]]
const ON_PAPER = {background_fill_color: "white", background_fill_alpha: 0.85, label_text_color: "#1d2b36", label_standoff: 4}
const pen = new OffscreenCanvas(1, 1).getContext("2d"), waiting = new Set(), sized = new WeakSet()

const quietly = (model, values) => model?.setv(values, {sync: false})
const around = (x, y, halfWidth, halfHeight = halfWidth) => ({x, y, halfWidth, halfHeight})
const touch = (a, b, gap = 0) =>
  Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth + gap && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight + gap

// The labels are placed anew at every click and every step of a drag. A font that loads changes their widths.
const widths = new Map()
document.fonts.addEventListener("loadingdone", () => widths.clear())
function widthOf(text, font) {
  if (!widths.has(font + text)) widths.set(font + text, Object.assign(pen, {font}).measureText(text).width)
  return widths.get(font + text)
}

// Type follows the page's own, which is larger while presenting. This also undoes what the page's theme does to a key.
function grow(plot, zoom) {
  const px = size => `${Math.round(size * zoom)}px`, width = plot.inner_width
  for (const part of [...plot.left, ...plot.below, ...plot.center]) {
    if (part.type == "ColorBar") quietly(part, {title_text_font_size: px(13), major_label_text_font_size: px(12), height: Math.round(12 * zoom)})
    else if (part.type.endsWith("Axis")) quietly(part, {major_label_text_font_size: px(10)})
    else if (part.type == "ScaleBar") quietly(part, {label_text_font_size: px(11)})
    else if (part.type == "Legend") quietly(part, {label_text_font_size: px(11), ...ON_PAPER})
    else if (part.name == "credit") quietly(part, {text_font_size: `${Math.min(Math.floor(width / 4) / 10, 9 * zoom, 11)}px`})
  }
}

// Gives dots the size at which those in view leave the colours between them to be seen.
function shrink({glyph, size: full}, seen) {
  const span = side => Math.max(...seen.map(dot => dot[side])) - Math.min(...seen.map(dot => dot[side]))
  const apart = seen.length > 8 ? (span("x") + span("y")) / 2 / Math.sqrt(seen.length) : Infinity
  const size = Math.max(Math.min(Math.round(apart / 4), full), 3)
  if (glyph.size.value != size) quietly(glyph, {size: {value: size}, line_width: {value: size / 8}})
  return size
}

// One view of a map, with all that has been put on it so far. Lengths are in pixels from its top left.
class Sheet {
  constructor(plot, zoom, dots) {
    const {inner_width: width, inner_height: height, x_range, y_range} = plot
    Object.assign(this, {width, height, zoom, x_range, y_range})
    const corner = (w, h, right, below) => around(right ? width - w / 2 : w / 2, below ? height - h / 2 : h / 2, w / 2, h / 2)
    const has = name => plot.center.some(part => part.name == name)
    this.taken = [
      corner(34, plot.toolbar_inner ? 8 + 30 * plot.toolbar.tools.filter(tool => tool.visible).length : 0, true, false),
      ...has("credit") ? [corner(360 * Math.min(zoom, 1.25), 18, false, true)] : [],
      ...has("scale_bar") ? [corner(0.14 * width + 40, 36 + 20 * zoom, false, true)] : [],
      ...has("key") ? [corner(80 + 200 * zoom, 20 + 14 * zoom, false, false)] : [],
    ]
    const seen = this.inView(dots), size = dots?.glyph ? shrink(dots, seen) : dots?.size
    this.dots = seen.map(({x, y}) => around(x, y, size / 2 + 0.5))
  }

  inView(data) {
    const {x_range: across, y_range: up, width, height} = this, found = []
    for (let k = 0; k < (data?.x.length ?? 0); k++) {
      const x = width * (data.x[k] - across.start) / (across.end - across.start)
      const y = height * (up.end - data.y[k]) / (up.end - up.start)
      if (x > 0 && x < width && y > 0 && y < height) found.push({k, x, y, at: [data.x[k], data.y[k]]})
    }
    return found
  }

  isFree(box, gap) {
    const inside = Math.min(box.x, this.width - box.x) > box.halfWidth + 2 && Math.min(box.y, this.height - box.y) > box.halfHeight + 2
    return inside && !this.taken.some(other => touch(box, other, other.point ? 0 : gap))
  }

  // Writes a name beside a point, on the side and at the distance that cover the fewest dots. False if there is no room.
  write(point, name, size, style, distances, gap = 3, padding = 0) {
    size = Math.round(size * this.zoom)
    const halfWidth = widthOf(name, `${style} ${size}px Roboto, Helvetica, Arial, sans-serif`) / 2 + padding, halfHeight = 0.55 * size + padding / 2
    let best = null, fewest = Infinity
    search: for (const distance of distances) {
      for (const [right, down] of distance ? SIDES : [[0, 0]]) {
        const box = around(point.x + right * (distance + halfWidth), point.y + down * (distance + halfHeight), halfWidth, halfHeight)
        if (right && down) box.y -= down * distance / 2
        if (!this.isFree(box, gap)) continue
        const covered = this.dots.filter(dot => touch(box, dot)).length
        if (covered < fewest) [best, fewest] = [box, covered]
        if (!covered) break search
      }
    }
    if (!best) return false
    this.taken.push(best)
    const [x, y] = point.at
    return {x, y, name, right: best.x - point.x, down: best.y - point.y, size: `${size}px`, style, dot: 0, box: best, covered: fewest}
  }
}

// The largest towns first, each at some distance from the others, so that no crowd of suburbs uses up the labels.
function townLabels(sheet, towns, mark, rings) {
  const {name, weight} = towns, labels = [], placed = [], candidates = sheet.inView(towns)
  const most = Math.max(sheet.width * sheet.height / PIXELS_FOR_A_TOWN / sheet.zoom ** 2, 12), apart = 42 * sheet.zoom
  const near = (a, b, distance) => Math.hypot(a.x - b.x, a.y - b.y) < distance
  const [chosen] = mark?.name?.[0] ? sheet.inView(mark) : []
  if (chosen) {
    labels.push(sheet.write(chosen, mark.name[0], 14, "bold", [MARK_RADIUS + 2]))
    placed.push(chosen)
  }
  const large = Math.max(weight[candidates[Math.floor(most / 7)]?.k] ?? 0, 100_000)
  for (const town of candidates) {
    if (placed.length >= most) break
    const rank = +(weight[town.k] >= large), dot = (rank ? 6.5 : 5) * Math.sqrt(sheet.zoom), spot = around(town.x, town.y, dot / 2)
    const ringed = rings.some(ring => touch(spot, ring))
    if (placed.some(other => near(town, other, apart)) || !(ringed || sheet.isFree(spot, 2))) continue
    const distances = ringed ? [MARK_RADIUS + 2, 2 * MARK_RADIUS] : [dot / 2 + 2.5, 10]
    const label = sheet.write(town, name[town.k], rank ? 13 : 11.5, rank ? "bold" : "normal", distances, 4)
    if (!label) continue
    labels.push({...label, dot: sheet.dots.some(gauge => touch(spot, gauge, -2)) ? 0 : dot})
    placed.push(town)
    sheet.taken.push({...spot, point: true})
  }
  return labels.filter(Boolean)
}

function weightLabels(sheet, links) {
  const label = end => sheet.write(end, links.label[end.k], 11, "normal", [8, 15], 1, 3)
  const most = Math.min(MOST_WEIGHTS, sheet.width * sheet.height / PIXELS_FOR_A_WEIGHT / sheet.zoom ** 2)
  return sheet.inView(links).slice(0, most).map(label).filter(Boolean)
}

function contourLabels(sheet, spots) {
  const labels = []
  for (const spot of sheet.inView(spots)) {
    const name = spots.name[spot.k]
    const crowds = ({box, name: other}) => Math.hypot(box.x - spot.x, box.y - spot.y) < BETWEEN_VALUES * (other == name ? 2 : 0.4)
    if (labels.some(crowds) || sheet.dots.some(dot => touch(around(spot.x, spot.y, 12, 7), dot))) continue
    const label = sheet.write(spot, name, 11, "italic", [0], 4)
    if (label) labels.push(label)
  }
  return labels
}

function show(source, labels) {
  if (!source) return
  const data = Object.fromEntries(Object.keys(source.data).map(key => [key, labels.map(label => label[key])]))
  if (JSON.stringify(data) != JSON.stringify(source.data)) quietly(source, {data})
}

// Lets a map be painted. The page counts as loaded only once it is told of that paint.
function release(plot, index) {
  if (!plot.hold_render) return
  index.find_one(plot)?.notify_finished_after_paint()
  quietly(plot, {hold_render: false})
}

function letter({plot, towns, names, dots, mark, pins, links, weights, spots, values}, index) {
  const hasSize = plot.properties.inner_width.dirty && plot.inner_width && plot.inner_height
  if (!hasSize) return void setTimeout(release, 3000, plot, index)  // it may be hidden for good
  const zoom = Math.min(parseFloat(getComputedStyle(document.documentElement).fontSize) / 16, Math.max(plot.inner_width / 480, 1))
  grow(plot, zoom)
  if (plot.hold_render && !sized.has(plot)) {  // the type's size changes the frame: a paint before that would be wasted
    sized.add(plot)
    index.find_one(plot)?.invalidate_layout()
    setTimeout(release, 0, plot, index)
  }
  const sheet = new Sheet(plot, zoom, dots)
  const rings = [mark, pins].flatMap(source => sheet.inView(source?.data)).map(({x, y}) => ({...around(x, y, MARK_RADIUS), point: true}))
  sheet.taken.push(...rings)
  show(names, townLabels(sheet, towns.data, mark?.data, rings))
  show(weights, weightLabels(sheet, links?.data))
  show(values, contourLabels(sheet, spots?.data))
}

export default function (given, _origin, _data, {index}) {
  if (waiting.has(given.plot)) return
  waiting.add(given.plot)
  queueMicrotask(() => waiting.delete(given.plot) && letter(given, index))  // once for a burst of changes, and before its paint
}
