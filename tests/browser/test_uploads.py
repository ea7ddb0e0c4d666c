"""The button that takes files."""

from zipfile import ZipFile

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from engine.base.limits import MEGABYTE
from tests.support.browsing import Visitor

# Each drop is a list of gauges' names. Each gauge is a file of 400 days.
DROP = """(button, drops) => {
    const day = k => new Date(Date.UTC(2001, 0, 1 + k)).toISOString().slice(0, 10)
    const rows = Array.from({length: 400}, (_, k) => `${day(k)},${k % 7}\\n`).join("")
    for (const names of drops) {
        const dataTransfer = new DataTransfer()
        for (const name of names) dataTransfer.items.add(new File([`date,${name}\\n`, rows], `${name}.csv`))
        button.dispatchEvent(new DragEvent("drop", {dataTransfer, cancelable: true}))
    }
}"""

COUNT_BYTES = """() => {
    const send = WebSocket.prototype.send
    window.sent = []
    WebSocket.prototype.send = function (data) {
        sent.push(data.byteLength ?? data.length)
        send.call(this, data)
    }
}"""


def _file(name, content):
    return {"name": name, "mimeType": "text/plain", "buffer": content}


@pytest.fixture(scope="module")
def visitor(browser, demo_url):
    with Visitor(browser, f"{demo_url}?page=data", opens_on="completeness") as opened:
        yield opened


def test_no_dropped_file_is_lost(visitor):
    button = visitor.part("drop").get_by_role("button")
    button.evaluate(DROP, [[f"a{k}" for k in range(30)], ["b"], ["c"]])
    expect(button).to_have_attribute("aria-busy", "false")
    button.evaluate(DROP, [["d"]])  # as soon as the others are sent
    visitor.upload("drop", _file("e.csv", b"date,e\n2001-02-01,3\n2001-02-02,0\n"))
    visitor.sees("understood", "34 gauges")


def test_keys_clicks_large_files_and_the_same_file_twice(visitor, tmp_path):
    page, button = visitor.page, visitor.part("drop").get_by_role("button")
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(251 * 10**6)
    page.evaluate(COUNT_BYTES)
    with page.expect_file_chooser() as chooser:
        button.click()
    before = visitor.part("understood").get_by_role("heading").inner_text()
    chooser.value.set_files(tmp_path / "huge.csv")
    visitor.sees("load", "250 MB at most")
    visitor.sees("understood", before.partition("\n")[0].removesuffix("simulated"))
    assert sum(page.evaluate("sent")) < MEGABYTE

    # A zip is refused if one byte of it is lost or out of place.
    with ZipFile(tmp_path / "rain.zip", "w") as packed:
        packed.writestr(".noise", np.random.default_rng(0).bytes(5 * MEGABYTE))
        packed.writestr("rain.csv", "date,x,y\n2001-02-01,3,0\n2001-02-02,0,1\n")
    if (adding := page.get_by_role("checkbox", name="Add to the")).is_visible():
        adding.uncheck()
    with page.expect_file_chooser() as chooser:
        button.press("Enter")
    chooser.value.set_files(tmp_path / "rain.zip")
    visitor.sees("understood", ": 2 gauges")
    assert max(page.evaluate("sent")) < 3 * MEGABYTE < sum(page.evaluate("sent"))

    polygons = visitor.part("region-file").get_by_role("button")
    area = _file("area.geojson", shapely.to_geojson(shapely.box(0, 7, 1, 8)).encode())
    for _ in range(2):
        visitor.upload("region-file", area)
        visitor.press("Remove")
        visitor.sees("region-words", "GeoJSON, GeoPackage")
    polygons.evaluate(DROP, [["a", "b"]])
    visitor.sees("region-words", "takes one file")
