// Plays rain fields on canvases. A field arrives once, as a byte a pixel; playing and scrubbing need no server.

const MISSING = 255, FRAMES_A_SECOND = 5, CELL_COLUMNS = 7

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties))
}

function toggle(parent, label, changed) {
  const box = element("label", parent), input = element("input", box, {type: "checkbox", onchange: changed})
  box.append(label)
  return input
}

// Splits the bytes into each film's frames, its total, and its cells.
function unpack(reel, bytes) {
  const all = new Uint8Array(bytes), size = reel.rows * reel.columns
  let at = 0
  const take = count => all.subarray(at, at += count)
  return reel.films.map(film => ({
    ...film,
    frames: reel.clock.map(() => take(size)),
    total: take(size),
    cells: new Float32Array(take(4 * CELL_COLUMNS * film.cells).slice().buffer),
  }))
}

// Between two frames, both are carried along the wind and mixed, so that cells glide and fade.
function mix(pixels, colours, {rows, columns}, first, second, share, [east, north]) {
  const x0 = Math.round(share * east), y0 = Math.round(share * north), weight = Math.round(256 * share)
  const read = (frame, x, y) => x < 0 || y < 0 || x >= columns || y >= rows ? -1 : frame[y * columns + x]
  for (let y = 0; y < rows; y++) {
    for (let x = 0, at = (rows - 1 - y) * columns; x < columns; x++, at++) {
      const a = read(first, x - x0, y - y0), b = read(second, x - x0 + east, y - y0 + north)
      let code = (a * (256 - weight) + b * weight) >> 8
      if (a < 0 || b < 0) code = Math.max(a, b, 0)
      else if (a == MISSING || b == MISSING) code = share < 0.5 ? a : b
      pixels[at] = colours[code]
    }
  }
  return [share * east - x0, share * north - y0]
}

function outline(pen, film, frame, [east, north], rows) {
  const cells = film.cells, turn = -film.orientation * Math.PI / 180
  pen.beginPath()
  for (let k = 0; k < cells.length; k += CELL_COLUMNS) {
    if (frame < cells[k + 4] || frame >= cells[k + 5]) continue
    const x = cells[k] + east + 0.5, y = rows - cells[k + 1] - north - 0.5, major = cells[k + 2]
    pen.moveTo(x + major * Math.cos(turn), y + major * Math.sin(turn))
    pen.ellipse(x, y, major, cells[k + 3], turn, 0, 2 * Math.PI)
  }
  pen.stroke()
}

// What stands still: coasts and borders, gauges, the chosen point and the scale bar. Lengths are in the canvas's pixels.
function furnish(pen, reel, point, zoom, dot) {
  const place = (x, y) => [zoom * (x + 0.5), zoom * (reel.rows - y - 0.5)]
  const ring = (x, y, radius, width, colour) => {
    Object.assign(pen, {lineWidth: width * dot, strokeStyle: colour})
    pen.beginPath()
    pen.arc(...place(x, y), radius * dot, 0, 2 * Math.PI)
    pen.stroke()
  }
  Object.assign(pen, {lineWidth: dot, strokeStyle: "#ffffff90", fillStyle: "white", font: `${12 * dot}px Roboto, sans-serif`})
  pen.beginPath()
  for (const line of reel.lines) line.forEach(([x, y], k) => pen[k ? "lineTo" : "moveTo"](...place(x, y)))
  pen.stroke()
  for (const [x, y] of reel.gauges) {
    ring(x, y, 2.5, 3.5, "#0b1421")
    ring(x, y, 2.5, 1.5, "white")
  }
  ring(point[1], point[0], 8, 5, "white")
  ring(point[1], point[0], 8, 2.5, "#e0245e")
  const length = zoom * reel.bar[0], bottom = zoom * reel.rows
  pen.fillStyle = "#0b1421b0"
  pen.fillRect(6 * dot, bottom - 34 * dot, Math.max(length, 44 * dot) + 12 * dot, 28 * dot)
  pen.fillStyle = "white"
  pen.fillRect(12 * dot, bottom - 13 * dot, length, 2 * dot)
  pen.fillText(reel.bar[1], 12 * dot, bottom - 18 * dot)
}

export function render({model, el}) {
  const root = element("div", el, {className: "screen"}), stage = element("div", root, {className: "stage"})
  const legend = element("div", root, {className: "legend"}), controls = element("div", root, {className: "controls"})
  const ramp = element("div", legend, {className: "ramp"}), unit = element("span", legend)
  const play = element("button", controls, {type: "button"})
  const scrub = element("input", controls, {type: "range", min: 0, step: 1, ariaLabel: "Time"})
  const clock = element("output", controls), small = document.createElement("canvas")
  const outlines = toggle(controls, "Cell outlines", () => draw()), total = toggle(controls, "Total", () => draw())
  let reel = null, films = [], canvases = [], colours, image, time = 0, playing, before, request, visible = true

  function draw() {
    if (!reel) return
    const frame = Math.floor(time), next = Math.min(frame + 1, reel.clock.length - 1), share = time - frame
    const pixels = new Uint32Array(image.data.buffer), dot = devicePixelRatio
    films.forEach((film, k) => {
      const canvas = canvases[k], width = Math.round(canvas.clientWidth * dot), zoom = width / reel.columns
      if (!width) return
      if (canvas.width != width) Object.assign(canvas, {width, height: Math.round(zoom * reel.rows)})
      const step = film.shifts[next].map((end, axis) => end - film.shifts[frame][axis]), pen = canvas.getContext("2d")
      const [east, north] = total.checked
        ? mix(pixels, colours, reel, film.total, film.total, 0, [0, 0])
        : mix(pixels, colours, reel, film.frames[frame], film.frames[next], share, step)
      small.getContext("2d").putImageData(image, 0, 0)
      pen.setTransform(zoom, 0, 0, zoom, 0, 0)
      pen.drawImage(small, east, -north)
      if (outlines.checked && !total.checked) {
        Object.assign(pen, {lineWidth: 0.8 * dot / zoom, strokeStyle: "#ffffff70"})
        outline(pen, film, Math.round(time), film.shifts[frame].map((at, axis) => at + share * step[axis]), reel.rows)
      }
      pen.resetTransform()
      furnish(pen, reel, model.point, zoom, dot)
    })
    const [now, measure] = total.checked ? ["total", "mm in all"] : [reel.clock[frame], "mm/h"]
    if (clock.value != now) clock.value = scrub.ariaValueText = now
    if (unit.textContent != measure) unit.textContent = measure
    scrub.value = frame
    root.drawn = (root.drawn ?? 0) + 1
  }

  function tick(now) {
    request = requestAnimationFrame(tick)
    if (reel && !total.checked) {
      time = (time + FRAMES_A_SECOND * Math.min(now - (before ?? now), 200) / 1000) % Math.max(reel.clock.length - 1, 1)
      draw()
    }
    before = now
  }

  function run(on) {
    playing = on
    play.textContent = on ? "Pause" : "Play"
    cancelAnimationFrame(request)
    before = undefined
    if (on && visible) request = requestAnimationFrame(tick)
    if (!on) time = Math.round(time)
    draw()
  }

  function choose(row, column) {
    const within = (value, size) => Math.min(Math.max(Math.floor(value), 0), size - 1)
    model.point = [within(row, reel.rows), within(column, reel.columns)]
  }

  function screen(film) {
    const figure = element("figure", stage), canvas = element("canvas", figure, {tabIndex: 0, role: "img"})
    element("figcaption", figure)
    canvas.onclick = ({offsetX, offsetY}) =>
      choose(reel.rows * (1 - offsetY / canvas.clientHeight), reel.columns * offsetX / canvas.clientWidth)
    canvas.onkeydown = event => {
      const move = {ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1]}[event.key]
      if (!move) return
      event.preventDefault()
      choose(...model.point.map((at, axis) => at + 3 * move[axis]))
    }
    return canvas
  }

  // The reel and its bytes travel as one value, so that they never disagree.
  function load() {
    if (!model.reel?.byteLength) return
    const length = new DataView(model.reel).getUint32(0, true)
    reel = JSON.parse(new TextDecoder().decode(model.reel.slice(4, 4 + length)))
    films = unpack(reel, model.reel.slice(4 + length))
    colours = Uint32Array.from(reel.palette, ([red, green, blue]) => (255 << 24 | blue << 16 | green << 8 | red) >>> 0)
    Object.assign(small, {width: reel.columns, height: reel.rows})
    image = new ImageData(reel.columns, reel.rows)
    if (canvases.length != films.length) {
      stage.replaceChildren()
      canvases = films.map(screen)
    }
    films.forEach(({title}, k) => {
      Object.assign(canvases[k], {width: 1, ariaLabel: `${title}. Click, or use the arrow keys, to choose a point.`})
      canvases[k].style.aspectRatio = `${reel.columns} / ${reel.rows}`
      canvases[k].nextSibling.textContent = title
    })
    root.style.setProperty("--shape", films.length * reel.columns / reel.rows)
    ramp.style.setProperty("--colours", reel.palette.slice(1, MISSING).map(each => `rgb(${each})`).join())
    ramp.replaceChildren()
    for (const [at, label] of reel.ticks) element("span", ramp, {textContent: label}).style.left = `${100 * at}%`
    outlines.parentNode.hidden = !films.some(film => film.cells.length)
    scrub.max = reel.clock.length - 1
    time = Math.min(time, reel.clock.length - 1)
    root.loaded = (root.loaded ?? 0) + 1
    draw()
  }

  play.onclick = () => {
    total.checked = total.checked && playing
    run(!playing)
  }
  scrub.oninput = () => {
    [time, total.checked] = [Number(scrub.value), false]
    run(false)
  }
  const resizes = new ResizeObserver(() => draw()), sight = new IntersectionObserver(entries => {
    visible = entries.at(-1).isIntersecting
    run(playing)
  })
  resizes.observe(stage)
  sight.observe(stage)
  model.on("reel", load)
  model.on("point", draw)
  model.on("remove", () => {
    cancelAnimationFrame(request)
    resizes.disconnect()
    sight.disconnect()
  })
  load()
  run(!matchMedia("(prefers-reduced-motion: reduce)").matches)
}
