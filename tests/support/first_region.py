"""A new user's way from the first screen to an answer in her own region. A test and a benchmark both take it."""

from dashboard.plots.maps.frame import project
from tests.support.browsing import FIT_MILLISECONDS

CLICKED = -1.0, 37.1


def five_actions(visitor, gauges):
    """Each `yield` names the action that has just had its effect."""
    page = visitor.page
    visitor.press("Find a place on Earth")
    town = page.get_by_role("combobox", name="Type a town")
    town.wait_for()
    yield "choose a place on Earth"
    town.fill("Nairobi")
    suggestion = page.get_by_role("option", name="Nairobi").first
    suggestion.wait_for(timeout=90_000)
    yield "type a town"
    suggestion.click()
    visitor.sees("offer", f"{gauges} gauges", timeout=90_000)
    yield "pick it"
    visitor.press(f"Download {gauges} gauges")
    visitor.sees("data", "GHCN-Daily", timeout=FIT_MILLISECONDS)
    visitor.part("answer").wait_for(timeout=FIT_MILLISECONDS)
    yield "download, check and fit"
    visitor.click_map(*project(*CLICKED))
    visitor.sees("place", "37.1")
    assert visitor.part("answer").is_visible()
    yield "click the map"
