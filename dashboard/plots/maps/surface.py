"""A layer as bands of one colour each, as in an atlas. As outlines they stay sharp at any zoom, and in print."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import contourpy
import numpy as np
import shapely

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame, unproject
from dashboard.plots.maps.ground import joined, limits, outlines, rows
from dashboard.words.language import number
from engine.base.arrays import Array
from engine.geography import coast
from engine.spatial.grids import cell_centres
from engine.spatial.neighbours import reach_km
from engine.spatial.quantities import Quantity

_MOST_CLASSES, _MOST_TICKS = 13, 10
_FAR = 0.6  # of the reach
_SPOT_EVERY, _MOST_SPOTS = 14, 500  # points along a contour


@dataclass(frozen=True, eq=False)
class Layer:
    """What a map shows.

    Attributes
    ----------
    name
        It chooses the colours.
    cells
        The values on the frame's grid; None if there are only the gauges' own.
    observed
        Each gauge's value, on the same scale; None leaves the gauges white.
    """

    name: str
    quantity: Quantity
    cells: Array | None = None
    observed: Array | None = None


@dataclass(frozen=True, eq=False)
class Classes:
    """The `edges` of equal classes, a colour for each class, and the `ticks` of their key."""

    edges: Array
    colours: list[str]
    ticks: Array

    @classmethod
    def of(cls, name: str, scale: str, values: Array) -> "Classes":
        """Classes with round edges that hold these values. Times of year fall in months, or in thirds of them."""
        known = values[np.isfinite(values)]
        span = theme.colour_scale(name, scale, *((float(known.min()), float(known.max())) if len(known) else (0, 1)))
        low, high, palette = span["low"], span["high"], span["palette"]
        if scale == "cyclic":
            edges = np.linspace(low, high, round(high - low) * (3 if high - low <= 4 else 1) + 1)
            ticks = np.arange(low + 0.5, high)
        else:
            decade = 10.0 ** math.floor(math.log10((high - low) / _MOST_CLASSES))
            for step in decade * np.array([1, 2, 2.5, 5, 10, 20]):
                first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
                if last - first <= _MOST_CLASSES:
                    break
            edges = step * np.arange(first, last + 1)
            ticks = edges[first % 2 :: 2] if len(edges) > _MOST_TICKS else edges
        shares = np.linspace(0.03, 0.97, len(edges) - 1)
        if scale == "cyclic":  # whose ends may meet
            shares = cell_centres(0, 1, len(edges) - 1)
        return cls(edges, [palette[int(share * len(palette))] for share in shares], ticks)


def _tracer(frame: MapFrame, pixels: Array) -> Any:
    left, bottom, right, top = frame.bounds
    x, y = cell_centres(left, right, len(pixels)), cell_centres(bottom, top, len(pixels))
    return contourpy.contour_generator(x, y, pixels, fill_type="ChunkCombinedOffset", line_type="Separate")


def _between(tracer: Any, low: float, high: float) -> list[Array]:
    """The rings round all that lies above `low` and not above `high`."""
    (points,), (offsets,) = tracer.filled(low, high)
    return [] if points is None else np.split(points, offsets[1:-1])


def bands(frame: MapFrame, pixels: Array, classes: Classes) -> dict[str, Any]:
    """A row for each class, which covers all that is in it or above it. Each is drawn on the last, so no seam shows."""
    tracer, edges = _tracer(frame, pixels), classes.edges
    shapes = [joined(_between(tracer, low, np.inf)) for low in (-np.inf, *edges[1:-1])]
    return rows(shapes, value=(edges[:-1] + edges[1:]) / 2)


def contour_spots(frame: MapFrame, pixels: Array, classes: Classes) -> dict[str, Any]:
    """Points on the edges between classes, in an order that spreads the first ones over the map."""
    tracer = _tracer(frame, pixels)
    spots = [
        (*point, number(level, ".6g").replace("-", "−"))
        for level in (classes.edges[1:-1] if np.isfinite(pixels).any() else ())
        for line in tracer.lines(level)
        if len(line) > 2 * _SPOT_EVERY
        for point in line[_SPOT_EVERY:-_SPOT_EVERY:_SPOT_EVERY]
    ]
    spots = [spots[k] for k in np.argsort(np.arange(len(spots)) * 0.618034 % 1)[:_MOST_SPOTS]]
    x, y = (np.array([spot[k] for spot in spots], "f4") for k in (0, 1))
    return {"x": x, "y": y, "name": [spot[2] for spot in spots]}


def far_km(frame: MapFrame) -> float:
    """The distance from a gauge beyond which the colours are hatched."""
    return float(10 * round(_FAR * reach_km(frame.stations) / 10))


@lru_cache(maxsize=4)
def far_zone(frame: MapFrame) -> Array:
    """What lies within the gauges' reach, but far from them."""
    return joined(_between(_tracer(frame, frame.gauge_km), far_km(frame), reach_km(frame.stations)))


@lru_cache(maxsize=4)
def out_of_reach(frame: MapFrame) -> Array:
    """All the rest of the map."""
    return joined([limits(frame), *_between(_tracer(frame, frame.gauge_km), -np.inf, reach_km(frame.stations))])


@lru_cache(maxsize=4)
def sea_out_of_reach(frame: MapFrame) -> Array | None:
    """All the water that is painted round a network that lies offshore; None for any other."""
    if not frame.offshore:
        return None
    rings = _between(_tracer(frame, frame.gauge_km), -np.inf, reach_km(frame.stations))
    reach = shapely.build_area(shapely.MultiLineString([np.column_stack(unproject(*ring.T)[::-1]) for ring in rings]))
    return outlines(frame, coast.sea(frame.surroundings).difference(shapely.make_valid(reach)))
