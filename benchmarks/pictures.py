"""Retake the manual's pictures, on simulated data: `python -m benchmarks.pictures`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.support import browsing

# The file, the address, the plot that shows first, and the part and words that show last.
_PICTURES = (
    ("screenshot", "lat=8&lon=0.5", "map", "place", "9 years in 10"),
    ("tour/present", "lat=8.4&lon=0.9&pins=8.4,0.9|7.3,0.1&present=1&theme=dark", "map", "pins", "Side by side"),
    ("tour/data", "page=data", "completeness", "verdict", "A flag is a doubt"),
    ("tour/occurrence", "page=models&models=occurrence", "best-models", "meaning-rcm", "spell"),
    ("tour/cells", "page=rain-cells", "play-player", "play-player", "Pause"),
    ("tour/cyclones", "page=cyclones", "storms", "cyclone-models", "on the held-out years"),
    ("tour/learn", "page=learn&lesson=excitation", "lesson-chances", "finding", "Truly triggered"),
)


def main() -> None:
    """Write them into assets/, with few enough colours to keep them small."""
    command = [*browsing.PLUVISCOPE, "--no-browser"]
    with (
        tempfile.TemporaryDirectory() as empty,
        browsing.server(command, Path.cwd(), Path(empty, "log"), PLUVISCOPE_DATA=empty, PLUVISCOPE_CACHE=empty) as url,
        browsing.chromium() as browser,
    ):
        for name, query, first, part, words in _PICTURES:
            with browsing.Visitor(browser, f"{url}?{query}", 1440, 900, first) as visitor:
                visitor.sees(part, words, timeout=browsing.FIT_MILLISECONDS)
                visitor.page.wait_for_timeout(6000)
                picture = Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")
            picture.quantize(256, Image.Quantize.FASTOCTREE).save(Path("assets", f"{name}.png"), optimize=True)


if __name__ == "__main__":
    main()
