"""The ground under every map: relief, sea, lakes, rivers and borders, none of which needs a download.

These are plain Bokeh glyphs, projected here. GeoViews would slowly project each piece again, and cut it at 180°.
"""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, ImageURL, MultiLine, Patches

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame, project
from dashboard.plots.maps.ground import joined, limits, relief_picture, rows, shapes
from engine.base.arrays import Array
from engine.base.wording import say
from engine.geography import terrain, towns

CREDIT = say("Relief: Natural Earth, Mapzen · Coasts, rivers, borders: GSHHG · Towns: GeoNames")
"""What is printed on a map."""
CREDITS = (
    say("Coasts, borders and rivers: GSHHG, by Wessel and Smith."),
    say("Shaded relief: Natural Earth."),
    terrain.CREDIT,
    towns.CREDIT,
)
"""The same in full."""


class Ground:
    """The sources of a frame's ground. The maps of one document may share them, and so hold them once."""

    def __init__(self, frame: MapFrame, outline: Array | None = None) -> None:
        found = shapes(frame)
        own = joined([] if outline is None else [np.column_stack(project(outline[:, 1], outline[:, 0]))])
        borders = rows([found["states"], found["countries"], own], width=[0.7, 1.3, 1.3])
        data = (
            rows([joined([limits(frame)])]),
            relief_picture(frame),
            rows([found["rivers"]]),
            rows([found["water"]]),
            borders,
        )
        self._sources = [ColumnDataSource(dict(each), tags=["ground"], syncable=False) for each in data]

    def draw(self, figure: Any) -> None:
        """Add the renderers `land`, `relief`, `rivers`, `water` and `borders`, from the bottom up."""
        shape = {"xs": "xs", "ys": "ys"}
        glyphs = {
            "land": Patches(**shape, fill_color=theme.LAND, line_color=None),  # a theme would paint over a background
            "relief": ImageURL(url="url", x="x", y="y", w="w", h="h"),
            "rivers": MultiLine(**shape, line_color=theme.RIVER, line_width=0.9, line_alpha=0.8),
            "water": Patches(**shape, fill_color=theme.SEA, line_color=theme.SHORE, line_width=0.7),
            "borders": MultiLine(**shape, line_color=theme.BORDER, line_width="width", line_alpha=0.85),
        }
        for (name, glyph), source in zip(glyphs.items(), self._sources, strict=True):
            figure.add_glyph(source, glyph, name=name)


def put_under(figure: Any, name: str, *renderers: Any) -> None:
    """Move renderers to just below the one of that name. Below `relief`, they lie on the land and end at the shore."""
    others = [each for each in figure.renderers if each not in renderers]
    place = [each.name for each in others].index(name)
    figure.renderers = [*others[:place], *renderers, *others[place:]]
