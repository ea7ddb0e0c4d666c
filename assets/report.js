// Answers a click on a report's map from the grid cell under it. dashboard/report/maps.py gives the arguments.
const [left, bottom, right, top] = bounds, side = latitude.length
const column = Math.floor(side * (cb_obj.x - left) / (right - left))
const row = Math.floor(side * (cb_obj.y - bottom) / (top - bottom))
const onGrid = Math.min(row, column) >= 0 && Math.max(row, column) < side
const at = (values, period) => values[(period * side + row) * side + column] / 100
const known = onGrid && at(means, 0) != unknown / 100
const say = (id, words) => { document.getElementById(id).textContent = words }
const degrees = (value, sides) => `${Math.abs(value).toFixed(2)}° ${sides[+(value < 0)]}`

for (const mark of marks) mark.data = {x: [cb_obj.x], y: [cb_obj.y]}
document.getElementById("clicked-chart").hidden = !known || !years.length
if (known) {
  const mean = years.map((_, k) => at(means, k + 1)), deviation = years.map((_, k) => at(deviations, k + 1))
  const low = mean.map((value, k) => Math.max(value - deviation[k], 0)), high = mean.map((value, k) => value + deviation[k])
  bars.data = {x: years, mean, low, high}
  chart.x_range.setv({start: years[0] - 0.5, end: years.at(-1) + 0.5})
  chart.y_range.end = 1.08 * Math.max(1, ...high)
  say("clicked", `About ${at(means, 0).toFixed(1)} ${what}.`)
  say("clicked-detail", `In the cell round ${degrees(latitude[row], "NS")}, ${degrees(longitude[column], "EW")}. `
    + `The mean that a gauge there would have recorded has a standard deviation of ${at(deviations, 0).toFixed(1)} days.`)
} else {
  say("clicked", "No answer here.")
  say("clicked-detail", "The map has no value at this place. Click inside the coloured area.")
}
