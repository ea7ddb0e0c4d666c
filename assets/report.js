// Answers a click on a report's map from the grid cell under it. dashboard/report/maps.py gives the arguments.
const [left, bottom, right, top] = bounds, side = latitude.length
const column = Math.floor(side * (cb_obj.x - left) / (right - left))
const row = Math.floor(side * (cb_obj.y - bottom) / (top - bottom))
const onGrid = Math.min(row, column) >= 0 && Math.max(row, column) < side
const at = (values, period) => values[(period * side + row) * side + column] / 100
const known = onGrid && at(means, 0) != unknown / 100
const say = (id, text) => { document.getElementById(id).textContent = text }
const fixed = (value, digits) => value.toFixed(digits).replace(".", words.point)
const degrees = (value, sides) => `${fixed(Math.abs(value), 2)}°${sides[+(value < 0)]}`

for (const mark of marks) mark.data = {x: [cb_obj.x], y: [cb_obj.y]}
document.getElementById("clicked-chart").hidden = !known || !years.length
if (known) {
  const mean = years.map((_, k) => at(means, k + 1)), deviation = years.map((_, k) => at(deviations, k + 1))
  const low = mean.map((value, k) => Math.max(value - deviation[k], 0)), high = mean.map((value, k) => value + deviation[k])
  bars.data = {x: years, mean, low, high}
  chart.x_range.setv({start: years[0] - 0.5, end: years.at(-1) + 0.5})
  chart.y_range.end = 1.08 * Math.max(1, ...high)
  const place = `${degrees(latitude[row], words.NS)}, ${degrees(longitude[column], words.EW)}`
  say("clicked", words.about.replace("{days}", fixed(at(means, 0), 1)))
  say("clicked-detail", words.detail.replace("{place}", place).replace("{days}", fixed(at(deviations, 0), 1)))
} else {
  say("clicked", words.none)
  say("clicked-detail", words.why)
}
