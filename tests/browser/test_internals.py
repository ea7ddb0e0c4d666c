"""Each piece of assets/internals.js still has its effect. A failure here means that Bokeh or Panel has changed."""

import numpy as np
from PIL import Image
from playwright.sync_api import expect

from dashboard.plots.maps.frame import project
from tests.support.browsing import Visitor
from tests.support.waiting import eventually

CSS_LOOKUPS_IN_A_PAINT = """(() => {
    const styles = CSSStyleDeclaration.prototype, usual = styles.getPropertyValue, asked = []
    styles.getPropertyValue = function (name) { asked.push(name); return usual.call(this, name) }
    Bokeh.index.find_one(m).export()
    styles.getPropertyValue = usual
    return asked.filter(name => name.startsWith("--bk-"))
})()"""

WIDGETS_FETCHED_BY = """performance.getEntriesByType("resource")
    .filter(each => each.name.includes("material-ui.bundle.js")).map(each => each.initiatorType)"""

GIVEN_THE_DATA = "['glyph', 'muted_glyph'].map(name => 'x' in Bokeh.index.find_one(m)[name])"

# How many pixels of the overlay are painted inside the map's frame, and how many to its left.
PAINTED_ON_THE_OVERLAY = """(({canvas_view, frame: {bbox}}) => {
    const painted = (...box) => canvas_view.overlays.ctx.getImageData(...box).data.filter(Boolean).length
    return [painted(bbox.left, bbox.top, bbox.width, bbox.height), painted(0, bbox.top, bbox.left - 1, bbox.height)]
})(Bokeh.index.find_one(m))"""

# How often a plot is laid out after three changes at once, to itself or else to the column that holds all the pages.
LAYOUTS = """(async (view, own) => {
    let count = 0, pages = view
    while (pages.model.children?.length != 7 || pages.model.children.filter(each => each.visible).length != 1) {
        pages = pages.parent
    }
    view.update_layout = () => { count++; Object.getPrototypeOf(view).update_layout.call(view) }
    for (const _ of [1, 2, 3]) (own ? view : pages.child_views.at(-1)).invalidate_layout()
    await null
    delete view.update_layout
    return count
})(Bokeh.index.find_one(m), %s)"""
FILLS_ITS_BOX = "(view => Math.abs(m.outer_width - view.el.clientWidth) < 2 && m.outer_width)(Bokeh.index.find_one(m))"

FINISHED_WITH_AN_UNDRAWN_PLOT = """(view => {
    view.has_finished = () => false
    const finished = Bokeh.index.roots[0].has_finished()
    delete view.has_finished
    return finished
})(Bokeh.index.find_one(m))"""

# A change that reaches a widget after it is drawn and before it is mounted.
DISABLE_BEFORE_IT_LISTENS = """label => {
    const models = Bokeh.Panel.ReactiveESM.prototype, watch = models.watch
    models.watch = function (view, name, follow, isState) {
        if (isState && name == "disabled" && this.data.label == label) this.data.setv({disabled: true}, {sync: false})
        watch.call(this, view, name, follow, isState)
    }
}"""


def test_the_patches_hold(browser, demo_url):
    with Visitor(browser, demo_url, still=True) as visitor:
        page = visitor.page
        visitor.awaits_fit()
        assert visitor.model("map", CSS_LOOKUPS_IN_A_PAINT) == []

        assert page.evaluate(WIDGETS_FETCHED_BY) == ["other"]  # the browser itself, and no shim
        assert visitor.model("gauges", GIVEN_THE_DATA) == [True, False]

        for pixel in [visitor.pixel(*project(latitude, 0.5)) for latitude in (7.5, 8.5)]:  # a quick hand
            page.mouse.click(*pixel)
        eventually(lambda: (visitor.place_in_url() or [0])[0] > 8.2)
        visitor.click_map(*project(8, 0.5), delay=500)  # a slow one
        x, (left, right, *_) = project(8, 0.5)[0], visitor.view()
        visitor.model("map", f"m.x_range.setv({{start: {x}, end: {x + right - left}}})")  # the mark is on the edge
        eventually(lambda: visitor.model("map", "Bokeh.index.find_one(m).export() && m.x_range.start") == x)
        inside, outside = visitor.model("map", PAINTED_ON_THE_OVERLAY)
        assert inside > outside == 0

        with page.expect_download() as saved:
            visitor.part("map").get_by_role("button", name="Save this plot as an image").press("Enter")
        with Image.open(saved.value.path()) as picture:
            assert picture.width == 3 * (visitor.model("map", "Bokeh.index.find_one(m).el.clientWidth") + 32)
            assert (np.ptp(np.array(picture.convert("RGB")), axis=2) > 60).mean() > 0.1  # the layer's colours
        assert page.evaluate("[devicePixelRatio, Bokeh.documents.at(-1).roots().length]") == [1, 0]

        assert [visitor.model("map", LAYOUTS % own) for own in ("true", "false")] == [1, 0]
        wide = visitor.model("map", FILLS_ITS_BOX)
        assert not visitor.model("map", FINISHED_WITH_AN_UNDRAWN_PLOT)
        page.evaluate(DISABLE_BEFORE_IT_LISTENS, "Simulate again")
        visitor.open_tab("Rain cells")
        expect(page.get_by_role("button", name="Simulate again")).to_be_disabled()
        eventually(lambda: visitor.model("map", FINISHED_WITH_AN_UNDRAWN_PLOT))

        page.set_viewport_size({"width": 1300, "height": 950})  # while the map is hidden
        visitor.open_tab("Explore")
        eventually(lambda: 0 < visitor.model("map", FILLS_ITS_BOX) < wide - 50)
