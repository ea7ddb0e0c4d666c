"""A report's maps, and the values from which they answer a click. assets/report.js is the other half."""

from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJS, SaveTool

from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.maps.basemap import Ground
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.lettering import town_columns, town_source
from dashboard.plots.maps.rain_map import RainMap
from dashboard.plots.maps.surface import Layer
from dashboard.plots.maps.viewport import add_buttons
from dashboard.session.contents import Contents
from dashboard.words import markup, rain_words
from dashboard.words.language import tr
from dashboard.words.town_words import sides
from engine import Events, Period
from engine.base.arrays import Array
from engine.base.progress import Progress
from engine.base.wording import say
from engine.geography import geometry
from engine.geography.regions import inside
from engine.heavy_rain.results.maps import COUNT, UNCERTAINTY, Mapper
from engine.spatial.grids import sea_cells
from engine.spatial.quantities import UNCERTAINTY_OF

_UNKNOWN = 65535  # among hundredths of a day


def _click_words(events: Events) -> dict[str, str]:
    """The browser fills in what stands between braces."""
    return {
        "about": rain_words.about("{days}", events.threshold, events.months.covered()) + ".",
        "detail": tr(
            "In the cell round {place}. The mean that a gauge there would have recorded has a standard deviation of "
            "{days} days.",
            place="{place}",
            days="{days}",
        ),
        "none": tr("No answer here."),
        "why": tr("The map has no value at this place. Click inside the coloured area."),
        "point": rain_words.decimal_mark(),
        **{axis: sides(axis) for axis in ("NS", "EW")},
    }


class ClickedChart(Chart):
    """The years at the clicked cell, which the browser fills in."""

    def __init__(self) -> None:
        super().__init__("clicked", tr("days"), 170)
        self.bars = self._source("bars", "x", "mean", "low", "high")
        self.figure.vbar("x", 0.76, "mean", source=self.bars, color=theme.BLUE, fill_alpha=0.75, line_color=None)
        self.figure.segment("x", "low", "x", "high", source=self.bars, color=theme.GREY, line_width=1.2)
        self.figure.xaxis.ticker.min_interval = 1
        self._caption.object = caption(
            tr("By year"), {tr("mean"): theme.BLUE, tr("± one standard deviation"): theme.GREY}
        )


class ReportMaps:
    """`shown` has each layer's heading and figure. `clicked` is None if the fit lacks a raster, and so has no map."""

    def __init__(self, contents: Contents, progress: Progress) -> None:
        self._contents, fit, events = contents, contents.fit, contents.fit.events
        self.frame = frame = MapFrame(events.stations)
        whole = all(name in contents.rasters for name in events.site_covariates)
        mapper = Mapper(fit, frame.grid, contents.seed, contents.rasters) if whole else None
        self._ground, self._towns = Ground(frame, contents.outline), town_source(town_columns(frame))
        quantities = rain_words.layers(fit.model, events, Period())
        names = [name for name in quantities if not name.endswith(UNCERTAINTY_OF)] if mapper else [COUNT]
        self.shown: list[tuple[str, Any]] = []
        marks = []
        for done, name in enumerate(names):
            progress(done / len(names), say("Drawing the maps"))
            quantity, observed = quantities[name], events.observed(Period()) if name == COUNT else None
            cells = mapper.layer(name, Period(), contents.interpolation) if mapper else None
            drawn = self.draw(Layer(name, quantity, cells, observed))
            if mapper:
                meaning = rain_words.layer_meaning(name, quantity, mapper, contents.interpolation)
            else:
                meaning = tr("What the gauges observed. The map between them needs a raster of each site covariate.")
            heading = markup.text(rain_words.layer_title(name, quantity, events) + rain_words.only(events), tag="h3")
            self.shown.append((heading + markup.text(meaning, "quiet"), drawn.figure))
            marks.append(drawn.mark)
        self.notes = mapper.notes(contents.interpolation) if mapper else []
        self.clicked = self._answer_clicks(mapper, marks) if mapper else None

    def draw(self, layer: Layer) -> RainMap:
        """Any layer on the frame's grid, with the report's regions and places. All maps share one ground."""
        contents, drawn = self._contents, RainMap(self.frame, self._ground, towns=self._towns)
        drawn.show_regions(contents.regions, contents.clip)
        drawn.show_layer(layer, contents.fit.events, contents.contours)
        drawn.show_pins(contents.places)
        add_buttons(drawn.figure, SaveTool(filename=layer.name))
        drawn.figure.toolbar.active_scroll = None  # the wheel scrolls the report
        drawn.figure.name = f"map_{layer.name}"
        return drawn

    def _answer_clicks(self, mapper: Mapper, marks: list[Any]) -> ClickedChart:
        contents, grid, chart = self._contents, self.frame.grid, ClickedChart()
        months, known = contents.fit.events.months, mapper.covered & ~sea_cells(self.frame.stations, grid)
        if contents.clip and (within := inside(contents.regions, grid.latitude, grid.longitude)).any():
            known = known & within
        years = [int(year) for year in months.complete_years()]

        def packed(layer: str) -> Array:
            values = np.array([mapper.layer(layer, Period(year), contents.interpolation) for year in (None, *years)])
            hundredths = np.minimum(100 * values, _UNKNOWN - 1).round()
            return np.where(known & np.isfinite(values), hundredths, _UNKNOWN).astype(np.uint16).ravel()

        given = {"means": packed(COUNT), "deviations": packed(UNCERTAINTY), "unknown": _UNKNOWN, "years": years}
        given |= {"latitude": grid.latitude, "longitude": geometry.unwrap(grid.longitude), "bounds": self.frame.bounds}
        given |= {"words": _click_words(contents.fit.events)}
        given |= {"marks": marks, "bars": chart.bars, "chart": chart.figure}
        answer = CustomJS(args=given, code=asset("report.js").read_text(encoding="utf-8"))
        for _, figure in self.shown:
            figure.js_on_event(Tap, answer)
        return chart
