"""Every page in Portuguese, beside a visitor who reads Spanish."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.languages import clipped_on, english_on
from tests.support.light_visitor import LightVisitor
from tests.support.waiting import eventually

HIDDEN = "[...Bokeh.documents[0].all_models].filter(m => m.children && !m.visible).map(m => m.id)"
PAGE = "new URL(location).searchParams.get('page')"
SETTLED = """() => {
    const now = Bokeh.documents[0].all_models.size, same = now == window.modelsSeen && Bokeh.index.roots[0].is_idle
    window.modelsSeen = now
    return same
}"""


def walk(visitor, bar, where=()):
    """Open each tab of a bar, its folds, and the tabs below it. Yields what is wrong, by where it is."""
    page = visitor.page
    bars = page.locator("[role=tablist]:visible")
    for k, name in enumerate(bars.nth(bar).locator("[role=tab]").all_inner_texts()):
        tab = bars.nth(bar).locator("[role=tab]").nth(k)
        if tab.get_attribute("aria-selected") != "true":
            before = page.evaluate(mark := HIDDEN if bar else PAGE)
            tab.click()
            eventually(lambda before=before, mark=mark: page.evaluate(mark) != before, seconds=90)
        page.evaluate("window.modelsSeen = null")
        page.wait_for_function(SETTLED, polling=400)
        for _ in range(page.locator(".MuiAccordionSummary-root[aria-expanded=false]:visible").count()):
            page.locator(".MuiAccordionSummary-root[aria-expanded=false]:visible").first.dispatch_event("click")
            page.wait_for_function(SETTLED, polling=400)
        if bars.count() > bar + 1:
            yield from walk(visitor, bar + 1, (*where, name))
        else:
            yield (*where, name), english_on(page) + clipped_on(page)
            page.locator("button:visible", has_text="Cancelar").evaluate_all("all => all.forEach(each => each.click())")


def test_every_page_speaks_portuguese_while_another_visitor_reads_spanish(browser, demo_url, demo_fit):
    async def in_spanish():
        other = await LightVisitor().open(f"{demo_url}?lang=es", awaited=())
        await other.hears("20 mm o m")
        other.leave()

    with Visitor(browser, f"{demo_url}?lat=8&lon=0.5") as visitor:
        page = visitor.page
        page.emulate_media(reduced_motion="reduce")  # an animation would take a core
        visitor.press("Language and units")
        visitor.press("Português")
        expect(visitor.part("answer")).to_contain_text("20 mm ou mais", timeout=FIT_MILLISECONDS)
        expect(page.locator("html")).to_have_attribute("lang", "pt-BR")
        eventually(lambda: "visit" not in page.evaluate("location.search"))
        assert visitor.place_in_url() == (8, 0.5)

        ThreadPoolExecutor(1).submit(asyncio.run, in_spanish()).result()  # Playwright has a loop in this thread
        visitor.type("Latitude", "8,25")
        eventually(lambda: visitor.place_in_url() == (8.25, 0.5))
        expect(visitor.part("place")).to_contain_text("8,25°N")
        ticks = "Bokeh.require('models/formatters')"
        assert page.evaluate(f"new ({ticks}.BasicTickFormatter)().doFormat([0.5, 1], {{}})") == ["0,5", "1"]

        found = dict(walk(visitor, 0))
        assert len(found) >= 20
        assert {where: faults for where, faults in found.items() if faults} == {}
