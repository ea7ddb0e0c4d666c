// Lets the keyboard move the chosen place and zoom the map, and keeps that place in view.
// dashboard/plots/maps/rain_map.py gives the arguments.
const STEP = 12, LONG_STEP = 60  // in pixels
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
const ZOOMS = {"+": 2 / 3, "=": 2 / 3, "-": 3 / 2}

const el = cb_context.index.find_one(plot)?.el, {x_range: across, y_range: up} = plot
if (cb_obj === mark) return el?.role && reveal([mark.data.x[0], mark.data.y[0]])
if (!el || el.role) return
Object.assign(el, {role: "application", ariaLabel: help})
let wanted = null, timer = null  // the place that keys have chosen, which the server's own mark may lag behind

// Moves a range to a new span round its middle, as far as its bounds allow.
function frame(range, middle, span) {
  const [low, high] = range.bounds, start = Math.max(Math.min(middle - span / 2, high - span), low)
  range.setv({start, end: start + span})
}

function reveal(place) {
  const ranges = [across, up], lies = (low, high, k) => low <= place[k] && place[k] <= high
  if (ranges.every(({start, end}, k) => lies(start, end, k)) || !ranges.every(({bounds}, k) => lies(...bounds, k))) return
  for (const [k, range] of ranges.entries()) frame(range, place[k], range.span)
}

function zoom(factor, place) {
  const most = Math.min(...[across, up].map(({bounds, span}) => (bounds[1] - bounds[0]) / span))
  factor = Math.max(Math.min(factor, most), across.min_interval / across.span)
  for (const [k, range] of [across, up].entries()) frame(range, place[k], factor * range.span)
}

function move(steps, pixels, from) {
  const pixel = across.span / plot.inner_width
  wanted = [across, up].map(({bounds: [low, high]}, k) => Math.max(Math.min(from[k] + steps[k] * pixels * pixel, high), low))
  const data = {x: [wanted[0]], y: [wanted[1]]}
  mark.setv({data}, {sync: false})
  clearTimeout(timer)
  timer = setTimeout(() => {  // a key that is held down asks for one answer
    keyed.data = {...data, when: [Date.now()]}
    timer = setTimeout(() => { wanted = null }, 1500)
  }, 150)
}

el.addEventListener("pointerdown", () => { wanted = null })
el.addEventListener("keydown", event => {
  const place = wanted ?? [mark.data.x[0], mark.data.y[0]], {key} = event
  if (event.ctrlKey || event.metaKey || event.altKey || !(key in ARROWS || key in ZOOMS || key == "Home")) return
  event.preventDefault()
  if (key in ARROWS) move(ARROWS[key], event.shiftKey ? LONG_STEP : STEP, place)
  else if (key in ZOOMS) zoom(ZOOMS[key], place)
  else for (const range of [across, up]) range.setv({start: range.reset_start, end: range.reset_end})
})
