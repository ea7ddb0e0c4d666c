"""The return-level curve of a place."""

import numpy as np
from bokeh.models import FixedTicker, HoverTool

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.words.language import depth, depth_unit, tr
from engine.extremes.fitting import ExtremesFit
from engine.extremes.levels import PERIODS, ReturnLevels, observed_maxima
from engine.extremes.maxima import duration_index

_LONGEST_DRAWN = 200.0


class LevelChart(Chart):
    """The level against the return period, with its band, and the nearest gauge's own maxima."""

    def __init__(self) -> None:
        super().__init__(
            "return-levels", depth_unit(), 200, x_axis_type="log", x_axis_label=tr("return period (years)")
        )
        self._curve = self._source("curve", "years", "mean", "low", "high")
        self._dots, self._chosen = self._source("observed", "years", "rain"), self._source("chosen", "years", "rain")
        plot = self.figure
        plot.varea("years", "low", "high", source=self._curve, color=theme.BLUE, alpha=0.18)
        line = plot.line("years", "mean", source=self._curve, color=theme.BLUE, line_width=2)
        dots = plot.scatter("years", "rain", source=self._dots, size=6, fill_color=theme.INK, line_color="white")
        plot.scatter(
            "years", "rain", source=self._chosen, size=11, fill_color=None, line_color=theme.MARK, line_width=2
        )
        digits, unit = "{0}" if depth_unit() == "mm" else "{0.00}", depth_unit()
        told = tr("1 in {years}", years="@years{0.[0]}") + f": @mean{digits} {unit} (@low{digits}–@high{digits})"
        plot.add_tools(
            HoverTool(renderers=[line], tooltips=told), HoverTool(renderers=[dots], tooltips=f"@rain{digits} {unit}")
        )
        ticks = [1, *PERIODS, int(_LONGEST_DRAWN)]
        plot.xaxis.update(ticker=FixedTicker(ticks=ticks), major_label_overrides={each: str(each) for each in ticks})

    def show(self, fit: ExtremesFit, levels: ReturnLevels, days: int, years: float) -> None:
        """One duration, with a ring at one period."""
        nearest, km = levels.place.nearest, levels.place.distances.min()
        periods, rain = observed_maxima(fit, nearest, days)
        rain = depth(rain)
        drawn = levels.periods <= 1.3 * _LONGEST_DRAWN
        mean, low, high = depth(levels.curves[:, duration_index(days), drawn])
        self._curve.data = {"years": levels.periods[drawn], "mean": mean, "low": low, "high": high}
        self._dots.data = {"years": periods, "rain": rain}
        self._chosen.data = {"years": [years], "rain": [depth(levels.level(years, days).mean)]}
        self._frame(0.97, max(1.15 * _LONGEST_DRAWN, 1.1 * periods[-1]), high, np.minimum(rain, 3 * high[-1]))
        name = fit.stations.names[nearest]
        seen = (
            tr("each year at {name}", name=name)
            if levels.place.gauge is not None
            else tr("each year at {name}, {km:,.0f} km away", name=name, km=km)
        )
        title = tr("The wettest {days:d} days of a year", days=days) if days > 1 else tr("The wettest day of a year")
        self._caption.object = caption(title, {tr("level, with its 90% band"): theme.BLUE, seen: theme.INK})
