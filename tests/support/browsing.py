"""A dashboard in its own process, and a visitor in Chromium. The benchmarks use them too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.waiting import eventually

PLUVISCOPE = [sys.executable, "-m", "dashboard"]
FIT_MILLISECONDS = 180_000  # the first fit compiles the sampler
_PATIENCE = 90_000  # a wait ends when its condition holds, and two test processes share the cores
_NAMES = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"  # the first starts soonest
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE ::1",
]

expect.set_options(timeout=_PATIENCE)


def find_chromium():
    return next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium(one_window=False):
    """A browser that can reach no other computer. `one_window` keeps its scripts from page to page."""
    options = {"executable_path": find_chromium(), "args": _QUIET}
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as profile:
        kind = playwright.chromium
        browser = kind.launch_persistent_context(profile, **options) if one_window else kind.launch(**options)
        yield browser
        browser.close()


def _is_listening(process, address, log):
    assert process.poll() is None, log.read_text()
    with suppress(OSError), socket.create_connection(address, 1):
        return "panel" in process.args or "is at" in log.read_text()


@contextmanager
def server(command, folder, log, **environment):
    """Start a server in `folder`, yield its URL, and check that it logged no error."""
    with server_process(command, folder, log, **environment) as (_, url):
        yield url


@contextmanager
def server_process(command, folder, log, **environment):
    """The same, yielding the process too."""
    host = "::1" if "::1" in command else "127.0.0.1"
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    environment = {"PLUVISCOPE_PROJECTS": log.with_name("projects"), **environment}
    environment = os.environ | {name: str(value) for name, value in environment.items()}
    with log.open("w") as output:
        process = subprocess.Popen(
            [*map(str, command), "--port", str(port)], cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        eventually(lambda: _is_listening(process, (host, port), log), seconds=120)
        yield process, f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    finally:
        logged = log.read_text()  # Bokeh may log an error of its own if it is stopped while a socket closes
        process.terminate()
        process.wait(20)
    check_log(logged)


def check_log(logged):
    assert not any(word in logged for word in ("Traceback", "ERROR", "Warning")), logged


class Visitor:
    """One browser tab. Requests to anywhere but the server are counted, and `chromium` blocks them."""

    def __init__(self, browser, url, width=1500, height=950, opens_on="map", still=False):
        self.outside, self.errors = [], []
        self.page = page = browser.new_page()
        page.set_default_timeout(_PATIENCE)
        page.set_viewport_size({"width": width, "height": height})
        if still:  # an animation would take a core
            page.emulate_media(reduced_motion="reduce")
        host = urlsplit(url).netloc

        def is_outside(address):
            return urlsplit(address).scheme not in ("data", "blob") and urlsplit(address).netloc != host

        page.on("request", lambda request: is_outside(request.url) and self.outside.append(request.url))
        page.on("websocket", lambda link: is_outside(link.url) and self.outside.append(link.url))
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.goto(url, timeout=90_000)
        self.part(opens_on).locator("button" if opens_on == "start" else "canvas").first.wait_for(timeout=90_000)
        page.wait_for_function("Bokeh.index.roots[0].is_idle", polling=100, timeout=90_000)  # or the spinner stays

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        self.page.close()
        if kind:
            print("The browser's errors:", self.errors)
        assert kind or (self.outside, self.errors) == ([], []), (self.outside, self.errors)

    def part(self, name):
        return self.page.locator(f".pluviscope-{name}")

    def sees(self, name, text, **options):
        self.part(name).get_by_text(text).first.wait_for(state="visible", **options)

    def awaits_fit(self):
        self.sees("status", "Converged", timeout=FIT_MILLISECONDS)
        self.sees("place", "9 years in 10")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def download(self, name):
        """Press a button, and return the path of the file that it gives."""
        with self.page.expect_download(timeout=60_000) as started:
            self.press(name)
        return started.value.path()

    def upload(self, name, files):
        self.part(name).locator("input[type=file]").set_input_files(files)

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=True).locator("visible=true")
        field.fill(str(text))
        field.press("Enter")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).click()
        self.page.get_by_role("listbox").get_by_text(option).first.click()
        # While it fades it has no role, but its backdrop would still take a click.
        expect(self.page.locator("[role=listbox]:not([hidden])")).to_have_count(0)

    def model(self, name, expression):
        """Evaluate JavaScript on the Bokeh model `m` of this name."""
        newest = f"[...Bokeh.documents[0].all_models].findLast(m => m.name == '{name}')"
        self.page.wait_for_function(f"() => Boolean({newest})", polling=100)  # many parts are sent after the first
        return self.page.evaluate(f"() => {{ const m = {newest}; return {expression} }}")

    def column(self, source, name):
        return self.model(source, f"Array.from((m.data_source ?? m).data['{name}'])")

    def view(self):
        return self.model("map", "[m.x_range.start, m.x_range.end, m.y_range.start, m.y_range.end]")

    def pixel(self, x, y, name="map"):
        """Where a point of the map's projection is in the window."""
        return self.model(
            name,
            f"""(view => {{
                const box = view.canvas_view.el.getBoundingClientRect(), frame = view.frame
                return [box.left + frame.x_scale.compute({x}), box.top + frame.y_scale.compute({y})]
            }})(Bokeh.index.find_one(m))""",
        )

    def place_in_url(self):
        query = parse_qs(urlsplit(self.page.evaluate("location.href")).query)
        return (float(query["lat"][0]), float(query["lon"][0])) if "lon" in query else None

    def click_map(self, x, y, **how):
        """Click a point of the map's projection, and return the place that the URL then holds."""
        before = self.place_in_url()
        self.page.mouse.click(*self.pixel(x, y), **how)
        eventually(lambda: self.place_in_url() != before, seconds=90)
        return self.place_in_url()
