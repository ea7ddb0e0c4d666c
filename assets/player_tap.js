// A click on a field's map: on a town's dot or name it is the town, and on a gauge the gauge. The towns that show are
// known only here. dashboard/plots/fields/stage.py gives the arguments.
const NEAR = 7, LETTER_WIDTH = 0.55  // in pixels, and in font sizes
const pixel = (plot.x_range.end - plot.x_range.start) / plot.inner_width
const spots = ({data}, label) => Array.from(data.name, (name, k) => {
  const [right, down] = [(cb_obj.x - data.x[k]) / pixel, (data.y[k] - cb_obj.y) / pixel], size = parseFloat(data.size?.[k])
  const onName = label && Math.abs(right - data.right[k]) < LETTER_WIDTH * size * name.length / 2 && Math.abs(down - data.down[k]) < 0.6 * size
  return {x: data.x[k], y: data.y[k], name, away: Math.min(Math.hypot(right, down), onName ? NEAR - 1 : Infinity)}
})
const near = [...spots(names, true), ...spots(gauges)].filter(spot => spot.away < NEAR).sort((a, b) => a.away - b.away)
const {x, y, name = ""} = near[0] ?? cb_obj
picked.data = {x: [x], y: [y], name: [name], when: [Date.now()]}
