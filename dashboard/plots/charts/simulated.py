"""Simulated years: how their counts are spread, and a few of them day by day."""

import numpy as np
from bokeh.models import FixedTicker, HoverTool

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.words.language import tr
from dashboard.words.rain_words import only, short_months
from engine import Events, Simulation
from engine.gauges.periods import MEAN_MONTH_DAYS

_SHOWN_YEARS = 10


class CountChart(Chart):
    """The share of simulated years with each count."""

    def __init__(self) -> None:
        super().__init__("counts", tr("% of years"), height=140, x_axis_label=tr("heavy days in the year"))
        self._bars = self._source("bars", "x", "share", "colour")
        bars = self.figure.vbar("x", 0.9, "share", source=self._bars, color="colour", alpha=0.8, line_color=None)
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips=[(tr("Days"), "@x"), (tr("Years"), "@share{0.0}%")]))

    def show(self, simulation: Simulation, limit: float, events: Events) -> None:
        """Years with more than `limit` stand out."""
        counts = np.rint(simulation.years).astype(int).ravel()
        share = 100 * np.bincount(counts) / len(counts)
        days = np.arange(len(share))
        self._bars.data = {
            "x": days,
            "share": share,
            "colour": np.where(days > limit, theme.ORANGE, theme.BLUE).tolist(),
        }
        self._frame(-0.5, np.quantile(counts, 0.999) + 1.5, share)
        self._caption.object = caption(
            tr("All simulated years") + only(events), {tr("more than {limit:g} days", limit=limit): theme.ORANGE}
        )


class CalendarChart(Chart):
    """One year of each of a few runs, as a row of ticks."""

    def __init__(self) -> None:
        super().__init__("calendar", "", height=150)
        self._days = self._source("days", "x", "y")
        look = {"marker": "dash", "angle": np.pi / 2, "size": 9, "line_width": 1.5, "color": theme.BLUE}
        self.figure.scatter("x", "y", source=self._days, **look)
        middles = np.rint(MEAN_MONTH_DAYS.cumsum() - 15).astype(int).tolist()
        self.figure.xaxis.update(
            ticker=FixedTicker(ticks=middles), major_label_overrides=dict(zip(middles, short_months(), strict=True))
        )
        self.figure.yaxis.update(ticker=FixedTicker(ticks=list(range(1, _SHOWN_YEARS + 1))), visible=False)
        self.figure.x_range.end, self.figure.y_range.start, self.figure.y_range.end = 366, 0.3, _SHOWN_YEARS + 0.7

    def show(self, simulation: Simulation, events: Events) -> None:
        """The years are the record's last 365 days."""
        dates = events.dates[-365:]
        run, day = np.nonzero(simulation.heavy[:_SHOWN_YEARS, -365:])
        self._days.data = {"x": (dates - dates.astype("datetime64[Y]")).astype(int)[day] + 0.5, "y": run + 1}
        self._caption.object = caption(tr("Ten of them, day by day") + only(events), {tr("a heavy day"): theme.BLUE})
