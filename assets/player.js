// Plays rain fields on the maps of dashboard/plots/fields/stage.py. A field arrives once, as a byte a pixel;
// playing and scrubbing need no server.

const MISSING = 255, FRAMES_A_SECOND = 5, CELL_COLUMNS = 7, BETWEEN_PAINTS_MS = 28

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
    for (let x = 0, at = y * columns; x < columns; x++, at++) {
      const a = read(first, x - x0, y - y0), b = read(second, x - x0 + east, y - y0 + north)
      let code = (a * (256 - weight) + b * weight) >> 8
      if (a < 0 || b < 0) code = Math.max(a, b, 0)
      else if (a == MISSING || b == MISSING) code = share < 0.5 ? a : b
      pixels[at] = colours[code]
    }
  }
  return [share * east - x0, share * north - y0]
}

// The cells that are alive in a frame, as columns for the map.
function outlines(film, frame, [east, north], {left, bottom, pixel}) {
  const {cells} = film, found = {x: [], y: [], width: [], height: [], angle: []}
  for (let k = 0; k < cells.length; k += CELL_COLUMNS) {
    if (frame < cells[k + 4] || frame >= cells[k + 5]) continue
    found.x.push(left + pixel * (cells[k] + east + 0.5))
    found.y.push(bottom + pixel * (cells[k + 1] + north + 0.5))
    found.width.push(2 * pixel * cells[k + 2])
    found.height.push(2 * pixel * cells[k + 3])
    found.angle.push(film.orientation * Math.PI / 180)
  }
  return found
}

// A film's models, once they have all reached the page.
function modelsOf(film) {
  const found = Object.entries(film.models).map(([role, id]) => [role, Bokeh.documents[0].get_model_by_id(id)])
  return found.every(([, each]) => each) && found[0][1].properties.inner_height.dirty ? Object.fromEntries(found) : null
}

export function render({model, el}) {
  const {words} = model
  const root = element("div", el, {className: "screen"}), play = element("button", root, {type: "button"})
  const scrub = element("input", root, {type: "range", min: 0, step: 1, ariaLabel: words.time}), clock = element("output", root)
  const outlined = toggle(root, words.outlines, () => draw()), total = toggle(root, words.total, () => draw())
  let reel = null, films = [], colours, time = 0, playing, before, request, retry, visible = true, type = "14px"

  function draw() {
    clearTimeout(retry)
    if (!reel) return
    if (!films.every(film => film.on ??= modelsOf(film))) return void (retry = setTimeout(draw, 100))
    const frame = Math.floor(time), next = Math.min(frame + 1, reel.clock.length - 1), share = time - frame
    const [now, title] = total.checked ? [words.total, words.depth] : [reel.clock[frame], words.rate]
    for (const film of films) {
      const {on} = film, step = film.shifts[next].map((end, axis) => end - film.shifts[frame][axis])
      const pixels = film.pixels ??= new on.rain.data.image[0].constructor(reel.rows * reel.columns, [reel.rows, reel.columns])
      const [east, north] = total.checked
        ? mix(pixels, colours, reel, film.total, film.total, 0, [0, 0])
        : mix(pixels, colours, reel, film.frames[frame], film.frames[next], share, step)
      const data = {image: [pixels], x: [reel.left + east * reel.pixel], y: [reel.bottom + north * reel.pixel]}
      on.rain.setv({data}, {check_eq: false})
      const moved = film.shifts[frame].map((at, axis) => at + share * step[axis]), wanted = outlined.checked && !total.checked
      if (wanted || on.cells.data.x.length) on.cells.data = outlines(film, wanted ? Math.round(time) : -1, moved, reel)
      on.clock.setv({text: now, y: on.plot.inner_height - 6, text_font_size: type})
      on.bar.title = title
    }
    if (clock.value != now) clock.value = scrub.ariaValueText = now
    scrub.value = frame
    root.drawn = (root.drawn ?? 0) + 1
  }

  function tick(now) {
    request = requestAnimationFrame(tick)
    if (now - before < BETWEEN_PAINTS_MS) return
    if (reel && !total.checked) {
      time = (time + FRAMES_A_SECOND * Math.min(now - (before ?? now), 200) / 1000) % Math.max(reel.clock.length - 1, 1)
      draw()
    }
    before = now
  }

  function run(on) {
    playing = on
    play.textContent = on ? words.pause : words.play
    cancelAnimationFrame(request)
    before = undefined
    if (on && visible) request = requestAnimationFrame(tick)
    if (!on) time = Math.round(time)
    draw()
  }

  async function load() {
    const sent = model.reel
    if (!sent?.byteLength) return
    const length = new DataView(sent).getUint32(0, true)
    const stream = new Blob([sent.slice(4 + length)]).stream().pipeThrough(new DecompressionStream("deflate"))
    const bytes = await new Response(stream).arrayBuffer()
    if (model.reel != sent) return
    reel = JSON.parse(new TextDecoder().decode(sent.slice(4, 4 + length)))
    films = unpack(reel, bytes)
    colours = new Uint32Array(Uint8Array.from(reel.palette.flat()).buffer)
    outlined.parentNode.hidden = !films.some(film => film.cells.length)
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
  // The maps are above these controls, and play while any part of them may be in the window.
  const resizes = new ResizeObserver(() => {
    type = getComputedStyle(root).fontSize
    setTimeout(draw, 200)
  })
  const sight = new IntersectionObserver(entries => {
    visible = entries.at(-1).isIntersecting
    run(playing)
  }, {rootMargin: "0px 0px 100% 0px", scrollMargin: "0px 0px 100% 0px"})
  resizes.observe(root)
  sight.observe(root)
  model.on("reel", load)
  model.on("remove", () => {
    reel = null
    cancelAnimationFrame(request)
    resizes.disconnect()
    sight.disconnect()
  })
  model.ready = true
  load()
  run(!matchMedia("(prefers-reduced-motion: reduce)").matches)
}
