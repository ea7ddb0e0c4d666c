"""The map. It is drawn once; after that only its data sources change, which is fast and keeps the zoom.

It is plain Bokeh, because to import GeoViews would take a quarter of the server's start.
"""

from collections.abc import Callable, Sequence
from itertools import cycle, islice
from string import ascii_uppercase
from typing import Any

import numpy as np
import shapely
from bokeh.core.properties import field, value
from bokeh.events import Tap
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    CustomJSTickFormatter,
    FixedTicker,
    HoverTool,
    Legend,
    LegendItem,
    Line,
    LinearColorMapper,
    MultiLine,
    Patches,
    Scatter,
    Segment,
    Text,
)

from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.maps import surface
from dashboard.plots.maps.basemap import Ground, put_under
from dashboard.plots.maps.frame import MapFrame, unproject
from dashboard.plots.maps.ground import outlines, rows
from dashboard.plots.maps.lettering import town_source
from dashboard.plots.maps.map_figure import add_colour_bar, bare_map, dot_at
from dashboard.plots.maps.surface import Classes, Layer
from dashboard.words import rain_words
from dashboard.words.language import told, tr
from engine.base.arrays import Array
from engine.gauges.periods import per_year
from engine.geography import geometry
from engine.geography.regions import Region, inside
from engine.heavy_rain.observed.events import Events
from engine.spatial.neighbours import reach_km
from engine.spatial.places import Place

_MOST_LINKS = 60
_LEAST_WEIGHT = 0.015  # that is drawn where no radius bounds the neighbours
# Overrides of the labels would stay in the browser when they are cleared.
_MONTH_OR_NUMBER = """
return ticker.tags.length ? months[(tick + 11) % 12] : `${+tick.toPrecision(6)}`.replace("-", "−").replace(".", point)
"""
_SHAPES, _POINTS = {"xs": "xs", "ys": "ys"}, {"x": "x", "y": "y"}


def _source(*columns: str, **options: Any) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in columns}, **options)


class RainMap:
    """A layer on the land, the gauges over it, and the chosen place with its neighbours.

    It has no towns until `towns`, its own source or a shared one, is filled.
    """

    def __init__(
        self,
        frame: MapFrame,
        ground: Ground,
        on_click: Callable[[float, float], None] | None = None,
        towns: ColumnDataSource | None = None,
    ) -> None:
        self.frame, stations = frame, frame.stations
        self._kept = self._in_reach = frame.gauge_km <= reach_km(stations)  # the pixels that are seen, or under the sea
        self._x, self._y = frame.project(stations.latitude, stations.longitude)
        self._size = 11 if len(stations) <= 60 else 8
        self._colours = LinearColorMapper(palette=[theme.LAND], nan_color="white")
        self.towns = town_source() if towns is None else towns
        self.figure, self._lettering = bare_map(frame, "map", ground, self.towns)
        self._add_gauges()
        self._lettering.avoid(self._x, self._y, self._size, self._gauges.glyph)
        self._add_surface()
        self._add_place_marks()
        self._add_keys()
        if on_click:
            self._add_neighbours()
            self._listen(on_click)

    def _add_gauges(self) -> None:
        names, blank = list(self.frame.stations.names), [""] * len(self._x)
        columns = {"x": self._x, "y": self._y, "name": names, "value": np.full(len(names), np.nan), "mean": blank}
        look = {"size": self._size, "line_color": theme.INK, "line_width": self._size / 8}
        dots = Scatter(**_POINTS, fill_color=field("value", self._colours), **look)
        self._gauges = self.figure.add_glyph(ColumnDataSource(columns), dots, name="gauges")
        self._weights = ColumnDataSource({"label": blank})  # a change to the gauges' own source would repaint the map
        lines = [(tr("Gauge"), "@name"), (tr("Observed mean"), "@mean"), (tr("Weight"), "$index{weight}")]
        weight = CustomJSHover(args={"weights": self._weights}, code="return weights.data.label[value]")
        self._hover = HoverTool(renderers=[self._gauges], tooltips=lines, formatters={"$index": weight}, visible=False)

    def _add_surface(self) -> None:
        """The bands run on past their end, and land is painted over them there."""
        add, ground = self.figure.add_glyph, {"tags": ["ground"]}
        edges = {"line_color": theme.INK, "line_width": 0.7, "line_alpha": 0, "line_join": "round"}
        colours = Patches(**_SHAPES, fill_color=field("value", self._colours), **edges)
        self._surface = add(_source("xs", "ys", "value"), colours, name="surface")
        stripes = {
            "hatch_pattern": "/",
            "hatch_color": "white",
            "hatch_alpha": 0.45,
            "hatch_scale": 12,
            "hatch_weight": 0.8,
        }
        hatching = Patches(**_SHAPES, fill_color=theme.GREY, fill_alpha=0, line_color=None, **stripes)
        self._far = add(ColumnDataSource(rows([surface.far_zone(self.frame)]), **ground), hatching, visible=False)
        cover = Patches(**_SHAPES, fill_color=theme.LAND, line_color=theme.GREY, line_width=0.8, line_alpha=0.7)
        beyond = ColumnDataSource(rows([surface.out_of_reach(self.frame)]), **ground)
        self._cover = add(beyond, cover, name="cover", visible=False)
        put_under(self.figure, "relief", self._surface, self._far, self._cover)
        if (sea := surface.sea_out_of_reach(self.frame)) is not None:
            self.figure.select_one({"name": "water"}).glyph.fill_color = None
            water = Patches(**_SHAPES, fill_color=theme.SEA, line_color=None)
            put_under(self.figure, "water", add(ColumnDataSource(rows([sea]), **ground), water, name="far_water"))
        self._borders = _source("xs", "ys", name="regions")
        put_under(self.figure, "gauges", add(self._borders, MultiLine(**_SHAPES, line_color=theme.INK, line_width=1.2)))
        self._spots, self._painted = _source("x", "y", "name"), tuple[Any, ...]()
        self._lettering.add_contours(self._spots)

    def _on_top(self, source: ColumnDataSource, *glyphs: Any) -> list[Any]:
        """On the overlay, a click repaints only these. assets/internals.js keeps them inside the frame."""
        return [self.figure.add_glyph(source, glyph, level="overlay") for glyph in glyphs]

    def _add_place_marks(self) -> None:
        self._pinned, self.mark = _source("x", "y", "letter", "colour", name="pinned"), _source("x", "y", name="pin")
        bold = {"text_font": value(theme.FONT), "text_font_size": "13px", "text_font_style": "bold"}
        self._on_top(
            self._pinned,
            Scatter(**_POINTS, size=22, fill_color="white", line_color="colour", line_width=3.5),
            Text(**_POINTS, text="letter", y_offset=1, text_color=theme.INK, anchor=value("center"), **bold),
        )
        rings = ("white", 5), (theme.MARK, 2.5)
        self._on_top(
            self.mark, *(Scatter(**_POINTS, size=21, fill_color=None, line_color=c, line_width=w) for c, w in rings)
        )
        self._lettering.heed(mark=self.mark, pins=self._pinned)

    def _add_neighbours(self) -> None:
        self._ring, self._links = (
            _source("x", "y", name="ring"),
            _source("x", "y", "x0", "y0", "width", "label", name="links"),
        )
        lines = self._on_top(
            self._ring,
            Line(**_POINTS, line_color="white", line_width=3, line_alpha=0.75),
            Line(**_POINTS, line_color=theme.MARK, line_width=1.3, line_dash="dashed"),
        )
        link = Segment(x0="x0", y0="y0", x1="x", y1="y", line_width="width", line_color=theme.MARK, line_alpha=0.7)
        put_under(self.figure, "town_dots", *lines, *self._on_top(self._links, link))
        self._lettering.add_weights(self._links)

    def _add_keys(self) -> None:
        self.figure.add_tools(self._hover)
        self._bar = add_colour_bar(self.figure, self._colours, "colour_bar")
        self._bar.ticker = FixedTicker()
        labels = {"ticker": self._bar.ticker, "months": rain_words.short_months(), "point": rain_words.decimal_mark()}
        self._bar.formatter = CustomJSTickFormatter(args=labels, code=_MONTH_OR_NUMBER)
        swatch = Patches(**_SHAPES, fill_color=theme.GREY, fill_alpha=0.55, line_color=None)
        sample = self.figure.add_glyph(ColumnDataSource({"xs": [[]], "ys": [[]]}, tags=["ground"]), swatch)
        far = tr("Over {km:.0f} km from a gauge", km=surface.far_km(self.frame))
        self._far_key = LegendItem(label=value(far), renderers=[sample, self._far], visible=False)
        look = {"label_text_font": theme.FONT, "label_text_font_size": "11px", "label_text_color": theme.INK}
        paper = {"background_fill_color": "white", "background_fill_alpha": 0.85, "border_line_color": None}
        room = {"margin": 6, "padding": 6, "spacing": 10, "glyph_width": 16, "glyph_height": 16, "label_height": 14}
        items = [LegendItem(label=value(tr("Rain gauge")), renderers=[self._gauges]), self._far_key]
        key = Legend(items=items, location="top_left", orientation="horizontal", name="key", **look, **paper, **room)
        key.syncable = False
        self.figure.add_layout(key)

    def _listen(self, on_click: Callable[[float, float], None]) -> None:
        """To clicks, and to the arrow keys, whose place assets/map_keys.js writes in a source."""
        self.figure.on_event(Tap, lambda event: on_click(*self._tapped(event)))
        keyed = _source("x", "y", name="keyed")
        keyed.on_change("data", lambda _name, _old, new: on_click(*self._place_at(new["x"][0], new["y"][0])))
        given = {"plot": self.figure, "mark": self.mark, "keyed": keyed}
        given["help"] = tr(
            "Map. The arrow keys move the chosen place, and with Shift they move it farther. Plus and minus zoom, "
            "and Home shows the whole network."
        )
        script = CustomJS(args=given, code=asset("map_keys.js").read_text(encoding="utf-8"))
        self.figure.js_on_change("inner_width", script)
        self.mark.js_on_change("data", script)

    def _tapped(self, event: Tap) -> tuple[float, float]:
        """A click on a gauge's dot is the gauge itself."""
        gauge = dot_at(self.figure, event, self._x, self._y, self._size / 2 + 2.5)
        if gauge is not None:
            return float(self.frame.stations.latitude[gauge]), float(self.frame.stations.longitude[gauge])
        return self._place_at(event.x, event.y)

    @staticmethod
    def _place_at(x: Any, y: Any) -> tuple[float, float]:
        latitude, longitude = unproject(x, y)
        return round(float(latitude), 4), round(float(geometry.unwrap(longitude)), 4)

    def show_pins(self, places: Sequence[Sequence[float]]) -> None:
        """Letter some places, in the colours of their curves."""
        x, y = self.frame.project([place[0] for place in places], [place[1] for place in places])
        colours = list(islice(cycle(theme.SERIES), len(x)))
        self._pinned.data = {"x": x, "y": y, "letter": list(ascii_uppercase[: len(x)]), "colour": colours}

    def show_layer(self, layer: Layer, events: Events, contours: bool = False) -> None:
        """Paint a layer's cells, and the gauges on the same scale. With `contours`, the bands' edges are drawn."""
        frame, quantity, painted = self.frame, layer.quantity, layer.cells is not None
        cyclic = quantity.scale == "cyclic"
        cells = np.full((len(frame.grid.latitude),) * 2, np.nan) if layer.cells is None else layer.cells
        pixels = frame.month_pixels(cells) if cyclic else frame.pixels(cells)
        observed = np.full(len(self._x), np.nan) if layer.observed is None else layer.observed
        seen = np.isfinite(pixels) & self._kept
        seen = seen & frame.on_land if (seen & frame.on_land).any() else seen
        ends = np.quantile(pixels[seen], [0.001, 0.999]) if seen.any() else np.empty(0)
        classes = Classes.of(layer.name, quantity.scale, np.concatenate([ends, observed]))
        self._colours.update(palette=classes.colours, low=classes.edges[0], high=classes.edges[-1])
        self._bar.title = quantity.title + f" ({quantity.unit})" * (not cyclic)
        self._bar.ticker.update(ticks=classes.ticks.tolist(), tags=["months"] * cyclic)
        self._surface.data_source.data = surface.bands(frame, pixels, classes)
        self._surface.glyph.line_alpha = 0.6 * contours
        labelled = np.where(seen & contours & (not cyclic), pixels, np.nan)
        self._spots.data = surface.contour_spots(frame, labelled, classes)
        self._bar.visible = bool(seen.any() or np.isfinite(observed).any())
        self._far.visible = self._far_key.visible = self._cover.visible = painted
        when, gaps = told(per_year(events.months.covered())), tr("too many gaps")
        means = [
            tr("{mean:.1f} days {when}", mean=mean, when=when) if mean >= 0 else gaps for mean in events.observed_mean()
        ]
        self._gauges.data_source.data.update(value=observed, mean=means)

    def show_regions(self, regions: Sequence[Region], clip: bool) -> None:
        """Draw borders. With `clip`, later layers end at them, unless the regions lie off the map."""
        frame, fine = self.frame, self.frame.fine_grid
        shapes = [shapely.clip_by_rect(each.around(frame.stations.centre[1]), *frame.surroundings) for each in regions]
        self._borders.data = rows(
            [outlines(frame, shapely.GeometryCollection([*shapely.get_parts(shapes)]))] if shapes else []
        )
        kept = self._in_reach & inside(regions, fine.latitude, fine.longitude)
        self._kept, covers = self._in_reach, [surface.out_of_reach(frame)]
        if clip and kept.any():
            whole = shapely.union_all(shapely.make_valid(shapes))
            self._kept = kept
            covers.append(outlines(frame, shapely.box(*frame.surroundings).difference(whole)))
        self._cover.data_source.data = rows(covers)

    def show_place(self, latitude: float, longitude: float, place: Place | None, town: str = "") -> None:
        """Mark a place, with the name of its town if it is one. Unless it was refused, draw its radius and weights."""
        x, y = self.frame.project([latitude], [longitude])
        self.mark.data = {"x": x.tolist(), "y": y.tolist(), "name": [town]}  # an array would be a message of its own
        weights = np.zeros(len(self._x)) if place is None else place.weights
        labels = [rain_words.percentage(weight) for weight in weights.tolist()]
        self._weights.data = {"label": labels}
        least = _LEAST_WEIGHT if place and place.radius_km is None else 1e-300
        used = np.argsort(-weights)[: np.count_nonzero(weights >= least) if place and place.gauge is None else 0]
        used = used[:_MOST_LINKS]
        start = {"x0": x.tolist() * len(used), "y0": y.tolist() * len(used)}
        ends = {"x": self._x[used].tolist(), "y": self._y[used].tolist(), "label": [labels[k] for k in used]}
        self._links.data = {**start, **ends, "width": (0.7 + 7 * weights[used]).tolist()}
        ring: tuple[Array, Array] = np.empty(0), np.empty(0)
        if place is not None and place.gauge is None and place.radius_km is not None:
            ring = self.frame.project(*geometry.circle(latitude, longitude, place.radius_km))
        if len(ring[0]) or len(self._ring.data["x"]):
            self._ring.data = dict(zip("xy", ring, strict=True))
