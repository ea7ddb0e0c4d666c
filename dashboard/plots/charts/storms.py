"""A storm's wind, and a basin's season."""

import numpy as np
from bokeh.models import FixedTicker

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.words.language import month_name, tr
from engine.base.arrays import Array
from engine.cyclones.marks import AGES, spline, wind_curve
from engine.cyclones.tracks import Storm
from engine.gauges.periods import MEAN_MONTH_DAYS

YEAR = np.linspace(0, 365, 147)
"""The days of the year at which the season is drawn."""


class WindChart(Chart):
    """A storm's records, and the spline of its first days."""

    def __init__(self) -> None:
        super().__init__("wind", tr("knots"), height=170, x_axis_label=tr("days since it formed"))
        self._records = self._source("records", "age_days", "wind_knots")
        self._spline = self._source("spline", "age_days", "wind_knots")
        self.figure.line("age_days", "wind_knots", source=self._spline, color=theme.ORANGE, line_width=3)
        self.figure.scatter("age_days", "wind_knots", source=self._records, color=theme.INK, size=4, line_color=None)

    def show(self, storm: Storm) -> None:
        """The spline is left out if the wind at birth is unknown."""
        ages, known = np.linspace(0, min(AGES[-1], storm.ages[-1]), 60), np.isfinite(storm.wind)
        smooth = spline(wind_curve(storm), ages)
        self._records.data = {"age_days": storm.ages[known], "wind_knots": storm.wind[known]}
        self._spline.data = {"age_days": ages, "wind_knots": smooth}
        self._frame(-0.1, max(storm.ages[-1], 1) + 0.1, storm.wind[known], np.nan_to_num(smooth))
        keys = {tr("recorded"): theme.INK, tr("first {days:g} days, smoothed", days=AGES[-1]): theme.ORANGE}
        self._caption.object = caption(tr("Wind"), keys)


class SeasonChart(Chart):
    """Births by month, and the fitted background."""

    def __init__(self) -> None:
        super().__init__("storm_season", tr("storms in 30 days"), height=170)
        self._months = self._source("observed", "day_of_year", "days", "storms")
        self._curve = self._source("curve", "day_of_year", "storms", "low", "high")
        plot, self._middles = self.figure, MEAN_MONTH_DAYS.cumsum() - MEAN_MONTH_DAYS / 2
        plot.vbar("day_of_year", "days", "storms", source=self._months, color=theme.PALE_BLUE, line_color=None)
        plot.varea("day_of_year", "low", "high", source=self._curve, color=theme.BLUE, alpha=0.3)
        plot.line("day_of_year", "storms", source=self._curve, color=theme.INK, line_width=2)
        plot.xaxis.ticker = FixedTicker(ticks=(ticks := [round(day) for day in self._middles[::2]]))
        plot.xaxis.major_label_overrides = {day: month_name(2 * k + 1, short=True) for k, day in enumerate(ticks)}

    def show(self, observed: Array, fitted: Array | None) -> None:
        """In storms a day: `observed` by month, and `fitted` on the days of `YEAR` with rows for its band's ends."""
        curve = np.empty((3, 0)) if fitted is None else 30 * np.where(np.isfinite(fitted), fitted, fitted[0])
        self._months.data = {"day_of_year": self._middles, "days": MEAN_MONTH_DAYS - 2, "storms": 30 * observed}
        self._curve.data = dict(zip(self._curve.data, (YEAR[: curve.shape[1]], *curve), strict=True))
        self._frame(0, 365, 30 * observed, curve)
        keys = {
            tr("all new storms"): theme.PALE_BLUE,
            **({} if fitted is None else {tr("untriggered, 90% band"): theme.INK}),
        }
        self._caption.object = caption(tr("Storm season"), keys)
