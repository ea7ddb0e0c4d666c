// At each change Bokeh lays out the whole page, hidden views too, and looks in CSS for every colour and font.
// These shortcuts lean on its internals. If they change, the page is slower, and the browser tests see the error.
try {
  const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  visuals._get_css_value = () => ""  // no style sheet here sets a --bk-* variable

  const {LayoutDOMView} = Bokeh.require("models/layouts/layout_dom"), views = LayoutDOMView.prototype
  const children = Object.getOwnPropertyDescriptor(views, "layoutable_views").get
  Object.defineProperty(views, "layoutable_views", {
    get() { return children.call(this).filter(child => child.model.visible || child.is_displayed) },
  })
  // The page's spinner waits for every view, and a hidden plot is never drawn.
  const finished = views.has_finished
  views.has_finished = function () { return !this.model.visible || finished.call(this) }

  // The changes of one message share one layout.
  const invalidate = views.invalidate_layout, waiting = new Set()
  views.invalidate_layout = function () {
    let root = this
    while (root.parent instanceof LayoutDOMView) root = root.parent
    if (root === this) return invalidate.call(this)
    if (!waiting.has(root)) queueMicrotask(() => waiting.delete(root) && root.invalidate_layout())
    waiting.add(root)
  }
} catch (error) {
  console.error(error)
}
