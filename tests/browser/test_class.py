import asyncio
import os
import re
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from bokeh.util.token import get_session_id
from playwright.sync_api import expect

from tests.support import browsing, networks
from tests.support.browsing import FIT_MILLISECONDS, Visitor
from tests.support.climates import climate
from tests.support.commands import run
from tests.support.light_visitor import LightVisitor
from tests.support.waiting import eventually, has_ended

# Each shown part of the page that reaches past the window's right edge, and each control that has no name.
FAULTS = """() => {
    const all = root => [...root.querySelectorAll("*")].flatMap(e => [e, ...(e.shadowRoot ? all(e.shadowRoot) : [])])
    const shown = all(document).filter(e => e.checkVisibility({visibilityProperty: true}))
    const scrolls = e => e.scrollWidth > e.clientWidth + 1 && /auto|scroll/.test(getComputedStyle(e).overflowX)
    const past = e => e.matches("button, canvas, input") && e.getBoundingClientRect().right > innerWidth
    return shown.filter(e => scrolls(e) || past(e)).map(e => e.outerHTML.slice(0, 200))
}"""


def _slide(visitor, label, *keys):
    for key in keys:
        visitor.page.get_by_role("slider", name=label).press(key)


def test_every_lesson_answers_its_sliders_from_the_keyboard(browser, demo_url, demo_fit):
    with Visitor(browser, f"{demo_url}?page=learn", 1024, 768, opens_on="lesson-days", still=True) as visitor:
        finding = visitor.part("finding").locator("p:visible")
        lessons = (
            ("R20mm", "reached 20 mm", "Threshold", "lesson-years"),
            ("Excitation", "Truly triggered: 50%", "Triggered share", "lesson-chances"),
            ("Priors", "The true trend is", "Width of the prior", "lesson-beliefs"),
            ("Neighbours", "At the ring", "Power", "map"),
            ("Cells", "In the long run", "Cell diameter", "lesson-point"),
        )
        for tab, words, slider, plot in lessons:
            visitor.open_tab(tab)
            expect(finding).to_contain_text(words, timeout=FIT_MILLISECONDS)
            before = finding.inner_text()
            _slide(visitor, slider, "Home")
            expect(finding).not_to_have_text(before, timeout=FIT_MILLISECONDS)
            eventually(lambda plot=plot: visitor.model(plot, "Bokeh.index.find_one(m).frame.bbox.height") > 80)
            assert visitor.page.evaluate(FAULTS) == []
        assert "lesson=cells" in visitor.page.evaluate("location.href")


def test_presenting_and_the_dark_theme_fit_both_screens(browser, demo_url):
    def type_size():
        return visitor.part("place").locator(".headline").evaluate("e => parseFloat(getComputedStyle(e).fontSize)")

    with Visitor(browser, f"{demo_url}?pins=8,0.5|7.3,0.1&theme=dark", 1024, 768) as visitor:
        visitor.awaits_fit()
        assert visitor.page.evaluate(FAULTS) == []
        assert (
            visitor.part("place").locator(".headline").evaluate("e => getComputedStyle(e).color")
            == "rgb(230, 237, 243)"
        )
        observed = "m.renderers.at(-1).glyph.line_color.value"
        eventually(lambda: visitor.model("cumulative", observed) == "#e6edf3")
        usual = type_size()
        visitor.page.get_by_role("button", name="Present").press("Enter")
        for gone in (visitor.page.get_by_role("tab", name="Models"), visitor.page.get_by_role("button", name="Priors")):
            expect(gone).to_be_hidden()
        for size, growth in (((1024, 768), 1.15), ((1920, 1080), 1.5)):
            visitor.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
            eventually(lambda growth=growth: type_size() > growth * usual and visitor.page.evaluate(FAULTS) == [])
        visitor.press("Light")
        eventually(lambda: visitor.model("cumulative", observed) == "#1d2b36")
        assert visitor.page.evaluate("location.search").endswith("present=1")


def _loopback():
    """That of IPv6, where this computer has it."""
    with suppress(OSError), socket.create_server(("::1", 0), family=socket.AF_INET6):
        return "::1"
    return "127.0.0.1"


def _handshake(url, origin, login):
    """The status with which the server answers a page of this origin that asks for its websocket."""
    asked = {"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "12", "Origin": origin}
    with closing(HTTPConnection(urlsplit(url).netloc)) as link:
        link.request("GET", "/ws", headers={**asked, "Cookie": f"user={login}"})
        return {403: "refused", 426: "admitted"}[link.getresponse().status]  # an old version ends it at the next step


def test_a_link_cannot_choose_its_visitors_session(demo_url):
    with closing(HTTPConnection(urlsplit(demo_url).netloc)) as link:
        link.request("GET", "/?page=learn&bokeh-session-id=chosen")
        token = re.search(r'"token":\s*"([^"]+)"', link.getresponse().read().decode())[1]
    assert get_session_id(token) != "chosen"


def test_a_login_and_the_origin_guard_the_page(browser, serve, demo_regional):
    with serve("demo", "--address", _loopback(), "--basic-auth", "drizzle", "--allow-origin", "rain.example") as url:
        page, requests = browser.new_page(), []
        page.on("request", lambda asked: asked.url.startswith((url, "data:", "blob:")) or requests.append(asked.url))
        page.goto(url)
        for password in ("hail", "drizzle"):
            page.get_by_label("Name").fill("pupil")
            page.get_by_label("Password").fill(password)
            page.get_by_role("button", name="Log in").click()
            if password == "hail":
                expect(page.get_by_role("alert")).to_contain_text("wrong")
        expect(page.locator(".pluviscope-map canvas").first).to_be_visible(timeout=90_000)
        (login,) = (cookie for cookie in browser.cookies(url) if cookie["name"] == "user")
        assert login["expires"] > time.time() + 300 * 86_400
        assert _handshake(url, url, "") == _handshake(url, "https://other.example", login["value"]) == "refused"
        assert _handshake(url, "https://rain.example", login["value"]) == "admitted"
        page.close()
        assert requests == []
    assert "must be a readable file" in run("--basic-auth", "no-such-class.json").output


def _workers(process):
    return [
        int(pid)
        for task in Path(f"/proc/{process.pid}/task").iterdir()
        for pid in (task / "children").read_text().split()
    ]


def _is_fitting(pid):
    """Whether a worker has loaded numba, and one of its threads is running."""
    states = (path.read_text().rpartition(")")[2].split()[0] for path in Path(f"/proc/{pid}/task").glob("*/stat"))
    with suppress(OSError):
        return "llvmlite" in Path(f"/proc/{pid}/maps").read_text() and "R" in states
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_server_and_its_busy_workers(pytestconfig, tmp_path, ending):
    async def visit():
        link = f"{url}?model=seasonal-poisson&page=learn&threshold="
        visitors = [await LightVisitor().connect(f"{link}{threshold}") for threshold in (11, 11, 12)]
        eventually(lambda: sum(map(_is_fitting, _workers(process))) >= 2)
        workers = _workers(process)
        assert len(workers) == len(visitors) - 1  # the first two share theirs
        (scratch,) = temporary.glob("pluviscope-*")
        (scratch / "upload.tif").touch()
        os.kill(process.pid, ending)
        eventually(lambda: all(map(has_ended, [process.pid, *workers])), seconds=5)
        assert not scratch.exists()

    slow = networks.write_tables(tmp_path / "gauges", climate(gauges=60, years=8)[0])
    command, temporary = [*browsing.PLUVISCOPE, slow, "--no-browser"], tmp_path / "temporary"
    temporary.mkdir()
    with browsing.server_process(command, pytestconfig.rootpath, tmp_path / "log", TMPDIR=temporary) as (process, url):
        ThreadPoolExecutor(1).submit(asyncio.run, visit()).result()  # Playwright has a loop in this thread
