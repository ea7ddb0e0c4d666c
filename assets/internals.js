// Patches the insides of Bokeh and Panel, for want of a public way; docs/development.md lists the other files that do.
// The browser tests fail when those insides change, and pyproject.toml admits only the versions that they have passed
// on. page.html runs this file.
const NOT_COPIED = new Set(["js_event_callbacks", "js_property_callbacks", "subscribed_events", "toolbar", "stylesheets", "styles"])

// Replaces a method or a getter by what `wrap` makes of it. If it has gone, the page goes on without the patch.
function patch(findClass, name, wrap) {
  try {
    const {prototype} = findClass()
    let owner = prototype
    while (!Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner)
    const found = Object.getOwnPropertyDescriptor(owner, name), kind = found.get ? "get" : "value"
    Object.defineProperty(prototype, name, {...found, [kind]: wrap(found[kind])})
  } catch (error) {
    console.error(`Pluviscope could not patch ${name}:`, error)
  }
}

const layoutView = () => Bokeh.require("models/layouts/layout_dom").LayoutDOMView

// At each paint Bokeh looks in CSS for every colour and font. No style sheet here sets a --bk-* variable.
patch(() => Bokeh.require("core/visuals/visual").VisualProperties, "_get_css_value", () => () => "")

// At each paint Bokeh writes every renderer's style anew, changed or not, and then asks for the size of the plot's type.
// Each time the browser must work out the page's styles again. That size changes only with the window and the root's.
const plotView = () => Bokeh.require("models/plots/plot_canvas").PlotView
let resizes = 0
addEventListener("resize", () => resizes++)
const typeSize = () => `${resizes} ${document.documentElement.style.fontSize}`
patch(() => Bokeh.require("core/dom").InlineStyleSheet, "_update", usual => function (css) {
  if (css != this.css) usual.call(this, css)
})
patch(plotView, "base_font_size", usual => function () {
  const key = typeSize()
  if (this.knownType?.key != key || this.knownType.size == null) this.knownType = {key, size: usual.call(this)}
  return this.knownType.size
})

// To Bokeh, a button held for 0.3 s is a "press", and a click within 0.3 s of another, however far off, is a "double
// tap". Nothing here listens to either, so both would be lost.
const gestures = () => Bokeh.require("core/ui_gestures").UIGestures
patch(gestures, "_start_timeout", () => () => {})
patch(gestures, "on_doubletap", () => function (event) { this.on_tap(event) })

// Each renderer has four spare copies of its glyph, for when it is selected, passed over, muted or thinned out, and
// Bokeh gives them all the data at every change. Nothing here looks different in those states.
const IDLE = Object.fromEntries(["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"].map(name => [name, () => {}]))
const rendererView = () => Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView
patch(rendererView, "build_glyph_view", usual => async function (glyph) {
  const view = await usual.call(this, glyph), spare = glyph != this.model.glyph && glyph != this.model.hover_glyph
  return spare ? Object.assign(view, IDLE, {paint: (...what) => this.glyph.paint(...what)}) : view
})

// A script that is called again while it is still being compiled would be compiled again, and run apart from the rest.
patch(() => Bokeh.require("models/callbacks/customjs").CustomJS, "state", usual => function () {
  return this.compiling ??= usual.call(this).finally(() => delete this.compiling)
})

// A colour bar that changes before its first layout would throw, and the rest of the server's message would be lost.
patch(() => Bokeh.require("models/annotations/base_color_bar").BaseColorBarView, "lazy_initialize", usual => async function () {
  await usual.call(this)
  const owner = this._axis_view.parent, {request_layout} = owner
  owner.request_layout = () => this.layout && request_layout()
})

// Whenever any part comes, goes or changes its size, Bokeh lays out the whole page: it measures every plot's axes, even
// on hidden pages, and paints them again. But CSS places the parts, and no two plots here align their frames. So a
// change lays out only its own box, and a plot looks after itself once it has been laid out.
const isLayout = view => view instanceof layoutView()

function computeLayout(view) {
  view.measure_layout()
  view.update_bbox()
  view._compute_layout()
  view.after_layout()
}

patch(layoutView, "layoutable_views", usual => function () {
  return usual.call(this).filter(child => child.laidOutAt != typeSize() && (child.model.visible || child.is_displayed))
})
patch(() => Bokeh.require("models/layouts/flex_box").FlexBoxView, "_update_layout", usual => function () {
  usual.call(this)
  delete this.layout
})
patch(layoutView, "_after_resize", usual => function () {
  if (this instanceof plotView() || !isLayout(this.parent)) usual.call(this)
})
patch(plotView, "compute_layout", usual => function () {
  if (!isLayout(this.parent)) return usual.call(this)
  this.update_bbox()
  if (!this.is_displayed) return void (this.laidOutAt = null)
  if (this.laidOutAt != typeSize()) this.update_layout()
  computeLayout(this)
})
patch(plotView, "_after_layout", usual => function () {
  this.laidOutAt = this.is_displayed ? typeSize() : null
  usual.call(this)
})
patch(plotView, "render", usual => function () {
  this.laidOutAt = null
  usual.call(this)
})

// A layout would paint at once, while a renderer may still be taking in the new data of the same message, and throw.
patch(plotView, "_update_layout", usual => function () {
  const {_needs_paint, layout} = this
  usual.call(this)
  if (!layout) return
  Object.assign(this, {_needs_paint})
  this.request_repaint()
})

// The changes of one message share their layouts.
const awaitingLayout = new Set()
function layOutBoxes() {
  const boxes = new Set(awaitingLayout), within = box => box.parent && (boxes.has(box.parent) || within(box.parent))
  awaitingLayout.clear()
  for (const box of [...boxes].filter(box => !box.is_destroyed && !within(box))) {
    box.update_layout()
    isLayout(box.parent) ? computeLayout(box) : box.compute_layout()
  }
}
patch(layoutView, "invalidate_layout", usual => function () {
  if (!isLayout(this.parent)) return usual.call(this)
  this.laidOutAt = null
  if (!awaitingLayout.size) queueMicrotask(layOutBoxes)
  awaitingLayout.add(this.parent)
})

// The page's spinner waits for every view, and a plot that is left out of the layout is never drawn.
patch(layoutView, "has_finished", usual => function () {
  return !this.model.visible || usual.call(this)
})

// The place's marks are on the overlay, so that a click does not repaint the map. Bokeh lets those spill over the axes.
patch(rendererView, "needs_clip", usual => function () {
  return this.model.level == "overlay" || usual.call(this)
})

// Panel's React widgets read a value when they are drawn, and listen only once they are mounted. A change in between,
// such as a fit that enables a button, would be lost. So each reads its value again when it starts to listen.
patch(() => Bokeh.Panel.ReactiveESM, "watch", usual => function (view, name, follow, isState) {
  usual.call(this, view, name, follow, isState)
  if (isState) follow()
})

// Panel would translate each component from TypeScript. Ours are plain JavaScript, and the widgets come compiled.
patch(() => Bokeh.Panel.ReactiveESM, "compile", () => function () { return this.esm_source ?? this.esm })

// A React widget that is drawn again before it was ever mounted has no root, and Panel would unmount that.
patch(() => Bokeh.Panel.ReactComponent.prototype.default_view, "render", usual => function () {
  this.react_root &&= this.react_root.then(root => root ?? {unmount() {}})
  usual.call(this)
})

// A component whose class was imported after the page loaded brings its definition in `_defs`. Bokeh spells out a new
// model in its next message, cannot write that class, and then drops every message from the component.
patch(() => Bokeh.Panel.ReactiveESM, "initialize", usual => function () {
  usual.call(this)
  if (this.properties._defs) Object.defineProperty(this.properties._defs, "syncable", {value: false})
})

// The page's plots, each with its element. Bokeh has no event for a new plot, and only a view knows its element.
function drawnPlots() {
  const isPlot = view => view.model.data_renderers && view.canvas_view && view.model.document == Bokeh.documents[0]
  return [...Bokeh.index.all_views()].filter(isPlot).map(view => ({plot: view.model, el: view.el}))
}

// A copy of a plot's models that belongs to no document, so that nothing of it reaches the server.
function copied(value, copies) {
  if (Array.isArray(value)) return value.map(each => copied(each, copies))
  if (value?.constructor === Object) return Object.fromEntries(Object.entries(value).map(([k, v]) => [k, copied(v, copies)]))
  if (!value?.properties) return value
  if (!copies.has(value)) {
    const own = [...value].filter(p => p.dirty && p.syncable && !p.readonly && !NOT_COPIED.has(p.attr))
    copies.set(value, new value.constructor(Object.fromEntries(own.map(p => [p.attr, copied(p.get_value(), copies)]))))
  }
  return copies.get(value)
}

// A plot on a canvas, or as an SVG element. Bokeh's SaveTool gives only the size and the density of the screen, too coarse for a slide.
async function drawnAt(plot, width, height, density, kind = "png") {
  const twin = copied(plot, new Map()), holder = document.createElement("div")
  twin.setv({width, height, sizing_mode: "fixed", toolbar_location: null, margin: 0})
  holder.style.cssText = "position: fixed; left: -9999px; top: 0; font-size: 14px; --bokeh-font-size: 14px"
  document.body.append(holder)
  const usual = Object.getOwnPropertyDescriptor(window, "devicePixelRatio"), own = new plot.document.constructor({roots: [twin]})
  Object.defineProperty(window, "devicePixelRatio", {value: density, configurable: true})
  try {
    const view = (await Bokeh.embed.add_document_standalone(own, holder)).get_one(twin)
    await view.ready
    // A map's relief loads late.
    for (let tries = 0; !tries || (tries < 50 && !view.has_finished()); tries++) await new Promise(done => setTimeout(done, 100))
    return view.export(kind).canvas
  } finally {
    Object.defineProperty(window, "devicePixelRatio", usual)
    own.clear()
    holder.remove()
  }
}
