"""Follow docs/tutorial.md in Chromium, and retake the manual's pictures: `python -m benchmarks.pictures [PROGRAM]`.

PROGRAM is an installed `pluviscope` to use instead of this checkout. NOAA is a stand-in with simulated rain.
"""

import io
import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from engine.geography import terrain
from tests.support import browsing, noaa
from tests.support.climates import climate
from tests.support.files_server import serving

_DOCS = Path(__file__).parents[1] / "docs"
_WIDTH, _HEIGHT, _LABEL_HEIGHT = 1366, 800, 34
_STAND_IN = "Simulated gauges from a stand-in for NOAA. These are not Nairobi's real numbers."
_TALK = "?data=demo&lat=6.9&lon=0.63333&pins=6.9,0.63333|9.40079,-0.8393&present=1&theme=dark&lang=pt"
_LONG = {"timeout": 600_000}


def _stand_in() -> dict[str, bytes]:
    """Gauges around Nairobi with two rainy seasons, and more rain on higher land."""
    shape = {"season": 0.3, "second_harmonic": 0.9, "peak_day": 115, "per_km_up": 0.5, "persistence": 0.3}
    network, chance = climate(0, 30, 20, noaa.NAIROBI, 1.7, -3.9, heights=terrain.heights, **shape)
    rng = np.random.default_rng(0)
    light = (rng.random(chance.shape) < 4 * chance) * (rng.exponential(9, chance.shape) % 20)
    tenths = (10 * np.where(network.rain > 0, 20 + rng.exponential(14, chance.shape), light)).astype(int)
    places = zip(network.stations.latitude, network.stations.longitude, strict=True)
    return noaa.folder([noaa.Station(f"KE{k:09d}", *at, 2001, 2020, tenths[k]) for k, at in enumerate(places)])


def _take(page: Any, name: str, label: str = "", height: int = _HEIGHT) -> None:
    """With few enough colours to keep it small."""
    page.mouse.move(0, 0)
    page.get_by_text(re.compile("^provis|^out of date")).first.wait_for(state="hidden", **_LONG)
    page.wait_for_timeout(8000)
    top = _LABEL_HEIGHT if label else 0
    picture = Image.new("RGB", (_WIDTH, height + top), "#ffe9a8")
    picture.paste(Image.open(io.BytesIO(page.screenshot(**_LONG))), (0, top))
    ImageDraw.Draw(picture).text((_WIDTH / 2, top / 2), label, "black", ImageFont.load_default(19), "mm")
    picture.quantize(256, dither=Image.Dither.NONE).save(_DOCS / "pictures" / f"{name}.png", optimize=True)


def _said(label: str) -> str:
    """A label of the page, which the tutorial must name too."""
    assert f"**{label}**" in re.sub(r"\s+", " ", (_DOCS / "tutorial.md").read_text(encoding="utf-8")), label
    return label


def _pick(page: Any, box: str, town: str) -> None:
    page.get_by_role("combobox", name=_said(box)).fill(town, **_LONG)
    page.get_by_role("option", name=town).first.click(**_LONG)


def _follow_the_tutorial(visitor: Any, folder: Path) -> Path:
    """Returns the report."""
    page = visitor.page
    _take(page, "start", height=680)

    visitor.press(_said("Explore an example"))
    visitor.part("answer").wait_for(**_LONG)
    _pick(page, "Find a town", "Kpalimé")
    visitor.sees("status", "Converged", **_LONG)
    _take(page, "example")

    visitor.open_tab(_said("Start"))
    visitor.press(_said("Find a place on Earth"))
    _pick(page, "Type a town", "Nairobi")
    visitor.sees("offer", "gauges", **_LONG)
    _take(page, "finder", _STAND_IN)
    page.get_by_role("button", name=re.compile(rf"^{_said('Download')} \d")).click()
    visitor.sees("data", "GHCN-Daily", **_LONG)
    visitor.part("answer").wait_for(**_LONG)

    _pick(page, "Find a town", "Nairobi")
    visitor.open_tab(_said("How much"))
    page.get_by_text("1 in 50").first.wait_for(**_LONG)
    _take(page, "how-much", _STAND_IN)

    with page.expect_download(**_LONG) as saved:
        visitor.press(_said("Report"))
    return Path(shutil.copy(saved.value.path(), folder / "report.html"))


def main(program: list[str]) -> None:
    """Write them into docs/pictures, starting from an empty cache as a new user does."""
    (_DOCS / "pictures").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, serving(_stand_in()) as (mirror, _), browsing.chromium() as browser:
        folder, command = Path(name), [*(program or browsing.PLUVISCOPE), "--no-browser"]
        empty = {"PLUVISCOPE_DATA": folder / "data", "PLUVISCOPE_CACHE": folder / "cache", "PLUVISCOPE_MIRROR": mirror}
        with (
            browsing.server(command, folder if program else _DOCS.parent, folder / "log", **empty) as url,
            browsing.Visitor(browser, url, _WIDTH, _HEIGHT, "start") as visitor,
        ):
            page = visitor.page
            page.goto(_follow_the_tutorial(visitor, folder).as_uri(), **_LONG)
            _take(page, "report", _STAND_IN)
            page.goto(url + _TALK, **_LONG)
            visitor.part("answer").wait_for(**_LONG)
            _take(page, "present")
            visitor.outside = [address for address in visitor.outside if not address.startswith("file:")]


if __name__ == "__main__":
    main(sys.argv[1:])
