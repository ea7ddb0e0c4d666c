"""Every page in Portuguese, beside a visitor who reads Spanish."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from playwright.sync_api import expect

from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.languages import clipped_on, english_on
from tests.support.light_visitor import LightVisitor
from tests.support.waiting import eventually

# Of each set of columns that take turns, the one that shows.
SHOWN = """[...Bokeh.documents[0].all_models]
    .filter(m => m.children?.length > 2 && m.children.every(each => each.type?.endsWith("Column")))
    .map(m => m.children.filter(each => each.visible))
    .filter(shown => shown.length == 1).map(([one]) => one.id).sort()"""
OTHER_PAGES = {"start": "start", "data": "completeness", "models": "errors", "rain-cells": "play-player"}
OTHER_PAGES |= {"cyclones": "storms", "learn": "lesson-days"}  # each with the part that it opens on
FOLD = ".MuiAccordionSummary-root[aria-expanded=false]:visible"
SETTLED = """() => {
    const now = Bokeh.documents[0].all_models.size, same = now == window.modelsSeen && Bokeh.index.roots[0].is_idle
    window.modelsSeen = now
    return same
}"""


def walk(page, where):
    """Open a view's folds, and each tab below it. Yields what is wrong, by where it is."""
    page.evaluate("window.modelsSeen = null")
    page.wait_for_function(SETTLED, polling=400)
    for _ in range(page.locator(FOLD).count()):
        page.locator(FOLD).first.dispatch_event("click")
        page.wait_for_function(SETTLED, polling=400)
    bars = page.locator("[role=tablist]:visible")
    if bars.count() == len(where):
        yield where, english_on(page) + clipped_on(page)
        page.locator("button:visible", has_text="Cancelar").evaluate_all("all => all.forEach(each => each.click())")
        return
    tabs = bars.nth(len(where)).locator("[role=tab]")
    for k, name in enumerate(tabs.all_inner_texts()):
        if tabs.nth(k).get_attribute("aria-selected") != "true":
            before = page.evaluate(SHOWN)
            tabs.nth(k).click()
            eventually(lambda before=before: page.evaluate(SHOWN) != before, seconds=90)
        yield from walk(page, (*where, name))


def test_every_page_speaks_portuguese_while_another_visitor_reads_spanish(browser, demo_url, demo_fit):
    async def in_spanish():
        other = await LightVisitor().open(f"{demo_url}?lang=es", awaited=())
        await other.hears("20 mm o m")
        other.leave()

    with Visitor(browser, f"{demo_url}?lat=8&lon=0.5", still=True) as visitor:
        page = visitor.page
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

        assert page.locator("[role=tablist]").first.get_by_role("tab").count() == 1 + len(OTHER_PAGES)
        found = dict(walk(page, ("explore",)))

    for name, first in OTHER_PAGES.items():  # a visit to each, since every open page slows the server's next change
        with Visitor(browser, f"{demo_url}?lang=pt&page={name}", opens_on=first, still=True) as visitor:
            if name != "start":
                visitor.page.locator(".sidebar input").first.wait_for(state="attached")
            found |= walk(visitor.page, (name,))
    assert len(found) >= 20
    assert {where: faults for where, faults in found.items() if faults} == {}
