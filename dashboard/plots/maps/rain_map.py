"""The map. GeoViews renders it once; after that only its data sources change, which is fast and keeps the zoom."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice
from string import ascii_uppercase
from typing import Any

import geoviews as gv
import numpy as np
from bokeh.core.properties import value
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, CustomJSHover, CustomJSTickFormatter, HoverTool, LinearColorMapper
from cartopy.crs import GOOGLE_MERCATOR

from dashboard.plots import theme
from dashboard.plots.maps.basemap import basemap, borders, land
from dashboard.plots.maps.frame import MapFrame, unproject
from dashboard.plots.maps.labels import label_offsets
from dashboard.plots.maps.map_figure import add_colour_bar, dot_at, map_figure
from dashboard.words import rain_words
from engine.base.arrays import Array
from engine.gauges.periods import SHORT_MONTHS, per_year
from engine.geography import geometry
from engine.geography.regions import Region, inside
from engine.heavy_rain.observed.events import Events
from engine.spatial.places import Place
from engine.spatial.quantities import Quantity

_MOST_LABELS, _MOST_LINKS = 25, 60
_LEAST_WEIGHT = 0.015  # that is drawn where no radius bounds the neighbours
# Only a scale of months has a least interval. Overrides of the labels would stay in the browser when they are cleared.
_MONTH_OR_NUMBER = "return ticker.min_interval ? months[(tick + 11) % 12] : `${+tick.toPrecision(6)}`.replace('-', '−')"
_USUAL_PIXELS = 550  # the height at which labels are kept apart


class RainMap:
    """A raster, the gauges over it, and the chosen place with its neighbours."""

    def __init__(self, frame: MapFrame, outline: Array | None, on_click: Callable[[float, float], None] | None) -> None:
        self._frame = frame
        self._kept: Array | bool = True  # the pixels that are painted
        stations = frame.stations
        self._x, self._y = frame.project(stations.latitude, stations.longitude)
        self._colours = LinearColorMapper(palette=[theme.LAND], nan_color="rgba(0,0,0,0)")
        self._gauge_colours = LinearColorMapper(palette=[theme.LAND], nan_color="white")
        self.figure, parts = self._render(outline)
        self._raster, self._gauges = parts["raster"], parts["gauges"]
        self._raster.glyph.color_mapper = self._colours
        veil = [f"{theme.LAND}{alpha:02x}" for alpha in range(256)]
        parts["veil"].glyph.color_mapper = LinearColorMapper(palette=veil, low=0, high=1)
        blank = [""] * len(stations)
        self._weights = ColumnDataSource({"label": blank})  # a change to the gauges' own source would repaint the map
        self._gauges.data_source.data = {
            **dict(zip((self._gauges.glyph.x, self._gauges.glyph.y), (self._x, self._y), strict=True)),
            **{"name": list(stations.names), "value": np.full(len(stations), np.nan), "mean": blank},
        }
        self._gauges.glyph.fill_color = {"field": "value", "transform": self._gauge_colours}
        self._gauges.hover_glyph = None
        self._add_place_marks("overlay" if on_click else "glyph")
        self._bar = add_colour_bar(self.figure, self._colours, "colour_bar")
        labels = {"ticker": self._bar.ticker, "months": list(SHORT_MONTHS)}
        self._bar.formatter = CustomJSTickFormatter(args=labels, code=_MONTH_OR_NUMBER)
        self._add_hovers()
        if on_click:
            self.figure.on_event(Tap, lambda event: on_click(*self._tapped(event)))

    def _render(self, outline: Array | None) -> tuple[Any, dict[str, Any]]:
        parts: dict[str, Any] = {}

        def named(name: str, element: Any, **style: object) -> Any:
            def keep(plot: Any, _element: Any) -> None:
                parts[name] = plot.handles["glyph_renderer"]
                parts[name].name = name

            return element.opts(hooks=[keep], **style)

        def image(values: Array) -> gv.Image:
            return gv.Image(values[::-1], bounds=self._frame.bounds, crs=GOOGLE_MERCATOR)

        size = 13 if len(self._x) <= 60 else 8
        gauges = gv.Points((self._x, self._y), crs=GOOGLE_MERCATOR)
        layers = [
            land(self._frame),
            named("raster", image(np.zeros((2, 2)))),
            named("veil", image(self._frame.fade)),
            *basemap(self._frame, outline),
            named("gauges", gauges, size=size, line_color="white", line_width=1.5),
        ]
        return map_figure(self._frame, layers, "map"), parts

    def _add_place_marks(self, level: str) -> None:
        """On the overlay, a click repaints only these. assets/internals.js keeps them inside the frame."""
        figure = self.figure
        self._borders = ColumnDataSource({"x": [], "y": []}, name="regions")
        figure.line("x", "y", source=self._borders, color=theme.INK, width=1.1, alpha=0.8)
        figure.scatter(self._x, self._y, size=self._gauges.glyph.size + 3, color=theme.INK, line_color=None)
        figure.renderers = [*(each for each in figure.renderers if each is not self._gauges), self._gauges]
        still = len(figure.renderers)
        self._ring = ColumnDataSource({"x": [], "y": []}, name="ring")
        self.mark = ColumnDataSource({"x": [], "y": []}, name="pin")
        self._links = ColumnDataSource({key: [] for key in ("x", "y", "x0", "y0", "width", "label")}, name="links")
        for colour, width, dash in (("white", 3, "solid"), (theme.INK, 1.2, "dashed")):
            figure.line("x", "y", source=self._ring, color=colour, width=width, line_dash=dash, alpha=0.75)
        figure.segment("x0", "y0", "x", "y", source=self._links, line_width="width", color="white", alpha=0.6)
        font = {"text_font": value(theme.FONT), "text_font_size": "11px", "text_color": theme.INK, "anchor": "center"}
        box = {"background_fill_color": "white", "background_fill_alpha": 0.85, "padding": (3, 1), "border_radius": 3}
        self._labels = ColumnDataSource({key: [] for key in ("x", "y", "label", "right", "down")})
        figure.text("x", "y", text="label", source=self._labels, x_offset="right", y_offset="down", **font, **box)
        self._pinned = ColumnDataSource({key: [] for key in ("x", "y", "letter", "colour")}, name="pinned")
        figure.scatter("x", "y", source=self._pinned, size=22, fill_color="white", line_color="colour", line_width=3.5)
        bold = font | {"text_font_size": "13px", "text_font_style": "bold"}
        figure.text("x", "y", text="letter", source=self._pinned, y_offset=1, **bold)
        figure.scatter("x", "y", source=self.mark, size=21, fill_color=None, line_color="white", line_width=5)
        figure.scatter("x", "y", source=self.mark, size=21, fill_color=None, line_color=theme.MARK, line_width=2.5)
        for renderer in figure.renderers[still:]:
            renderer.level = level

    def _add_hovers(self) -> None:
        rows = [("Gauge", "@name"), ("Observed mean", "@mean"), ("Weight", "$index{weight}")]
        weight = CustomJSHover(args={"weights": self._weights}, code="return weights.data.label[value]")
        hover = HoverTool(renderers=[self._gauges], tooltips=rows, formatters={"$index": weight}, visible=False)
        self.figure.add_tools(hover)

    def _tapped(self, event: Tap) -> tuple[float, float]:
        """A click on a gauge's dot is the gauge itself."""
        gauge = dot_at(self.figure, event, self._x, self._y, self._gauges.glyph.size / 2 + 2.5)
        if gauge is not None:
            return float(self._frame.stations.latitude[gauge]), float(self._frame.stations.longitude[gauge])
        latitude, longitude = unproject(event.x, event.y)
        return round(float(latitude), 4), round(float(geometry.unwrap(longitude)), 4)

    def show_pins(self, places: Sequence[Sequence[float]]) -> None:
        """Letter some places, in the colours of their curves."""
        x, y = self._frame.project([place[0] for place in places], [place[1] for place in places])
        colours = list(islice(cycle(theme.SERIES), len(x)))
        self._pinned.data = {"x": x, "y": y, "letter": list(ascii_uppercase[: len(x)]), "colour": colours}

    def show_layer(
        self, layer: str, quantity: Quantity, cells: Array | None, observed: Array | None, events: Events
    ) -> None:
        """Paint a layer's `cells`, and the gauges by what they `observed` on the same scale. Either may be absent."""
        if cyclic := quantity.scale == "cyclic" and cells is not None:
            pixels = self._frame.month_pixels(cells)
        else:
            pixels = np.full((2, 2), np.nan, np.float32) if cells is None else self._frame.pixels(cells)
        pixels = pixels if cells is None else np.where(self._kept, pixels, np.float32(np.nan))
        observed = np.full(len(self._x), np.nan) if observed is None else observed
        clear = pixels.ravel() if cells is None else pixels[self._frame.fade < 0.5]
        clear = clear[np.isfinite(clear)]
        scale = np.concatenate([np.quantile(clear, [0.005, 0.995]) if len(clear) else [], observed])
        low, high = (np.nanmin(scale), np.nanmax(scale)) if np.isfinite(scale).any() else (0.0, 1.0)
        for mapper in (self._colours, self._gauge_colours):
            mapper.update(**theme.colour_scale(layer, quantity.scale, float(low), float(high)))
        self._bar.title = quantity.title + f" ({quantity.unit})" * (not cyclic)
        self._bar.ticker.update(min_interval=int(cyclic), desired_num_ticks=12 if cyclic else 6)
        self._raster.data_source.data["image"] = [pixels]
        when = per_year(events.months.covered())
        means = [f"{mean:.1f} days {when}" if mean >= 0 else "too many gaps" for mean in events.observed_mean()]
        self._gauges.data_source.data.update(value=observed, mean=means)

    def show_regions(self, regions: Sequence[Region], clip: bool) -> None:
        """Draw borders. With `clip`, later layers end at them, unless the regions lie off the map."""
        shapes = [region.around(self._frame.stations.centre[1]) for region in regions]
        self._borders.data = dict(zip("xy", borders(self._frame, shapes).T.copy(), strict=True))
        fine = self._frame.fine_grid
        kept = inside(regions, fine.latitude, fine.longitude)
        self._kept = kept if clip and kept.any() else True

    def show_place(self, latitude: float, longitude: float, place: Place | None) -> None:
        """Mark a place. Unless it was refused, draw its radius and its neighbours' weights."""
        x, y = self._frame.project([latitude], [longitude])
        self.mark.data = {"x": x, "y": y}
        weights = np.zeros(len(self._x)) if place is None else place.weights
        labels = np.array([rain_words.percentage(weight) for weight in weights])
        self._weights.data = {"label": labels.tolist()}
        least = _LEAST_WEIGHT if place and place.radius_km is None else 1e-300
        used = np.argsort(-weights)[: np.count_nonzero(weights >= least) if place and place.gauge is None else 0]
        used = used[:_MOST_LINKS]
        start = {"x0": np.repeat(x, len(used)), "y0": np.repeat(y, len(used))}
        ends = {"x": self._x[used], "y": self._y[used], "label": labels[used].tolist()}
        self._links.data = {**start, **ends, "width": 0.5 + 9 * weights[used]}
        labelled = {key: values[:_MOST_LABELS] for key, values in ends.items()}
        pixel = (self._frame.bounds[3] - self._frame.bounds[1]) / _USUAL_PIXELS
        dots = np.column_stack([np.append(self._x, x), -np.append(self._y, y)]) / pixel
        right, down = label_offsets(dots, used[:_MOST_LABELS]).T.copy()
        self._labels.data = {**labelled, "right": right, "down": down}
        ring: tuple[Array, Array] = np.empty(0), np.empty(0)
        if place is not None and place.gauge is None and place.radius_km is not None:
            ring = self._frame.project(*geometry.circle(latitude, longitude, place.radius_km))
        self._ring.data = dict(zip("xy", ring, strict=True))
