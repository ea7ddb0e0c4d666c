"""A fit to gauges against what they observed."""

import numpy as np
import panel as pn

from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns, stack
from engine.base.arrays import Array
from engine.cells.discs.extremes import HOURS, LIVES, RETURN_YEARS, Depths
from engine.cells.discs.seasons import SeasonalFit
from engine.gauges.periods import MONTH_NAMES, SHORT_MONTHS

_BY_MONTH = {
    1: {"variance_1h": ("Variance of an hour's rain", "mm²"), "lag1_1h": ("One hour with the next", "correlation")},
    24: {"variance_96h": ("Variance of four days' rain", "mm²"), "lag1_24h": ("One day with the next", "correlation")},
}
_ALWAYS = {"variance_24h": ("Variance of a day's rain", "mm²"), "dry_24h": ("Dry days", "share")}
_LIVES = "cells live a third as long", "as long as on the Thames", "three times as long"
_MOST_PAIRS = 1500


class GaugeCharts:
    """Four statistics through the year, correlation against distance, and depth–duration–frequency."""

    def __init__(self) -> None:
        self._months = [LineChart(f"statistic-{k}", "", height=140) for k in range(4)]
        for chart in self._months:
            chart.mark(dict(enumerate(SHORT_MONTHS, 1)))
        self._pairs = LineChart("gauge-pairs", "correlation", "km between gauges", 2, 190)
        self._depths = LineChart("gauge-depths", "mm", "hours", len(RETURN_YEARS), 190, x_axis_type="log")
        self.lives = LineChart("gauge-other-lives", "mm", "hours", len(LIVES), 170, x_axis_type="log")
        self.lives.mark({each: str(each) for each in HOURS[1]})

    def beside(self, table: pn.pane.HTML) -> pn.Column:
        """The charts but for `lives`, with the parameters' table first."""
        top = columns(table, stack(self._pairs, self._depths))
        return stack(top, columns(*self._months[:2]), columns(*self._months[2:]))

    def show_lives(self, month: int, depths: Array) -> None:
        """The curves agree from a day on, and part below it."""
        curves = [Curve(name, HOURS[1], each) for name, each in zip(_LIVES, depths, strict=True)]
        self.lives.show(f"What daily totals cannot tell: the heaviest rain of a usual {MONTH_NAMES[month - 1]}", curves)

    def show_year(self, fit: SeasonalFit) -> None:
        """Means over the gauges."""
        for chart, (name, (title, unit)) in zip(
            self._months, (_ALWAYS | _BY_MONTH[fit.step_hours]).items(), strict=True
        ):
            fitted, observed = np.full((2, 12), np.nan)
            for month, each in fit.months.items():
                if (known := np.isfinite(each.observed[name])).any():
                    fitted[month - 1], observed[month - 1] = (
                        each.fitted[name][known].mean(),
                        each.observed[name][known].mean(),
                    )
            chart.figure.yaxis.axis_label = unit
            chart.show(f"{title}, gauges' mean", [Curve("fitted", np.arange(1, 13), fitted, observed=observed)])

    def show_month(self, fit: SeasonalFit, month: int) -> None:
        """A dot is a pair of gauges. Pairs differ in survival too, so the line is a running mean of their fits."""
        own, curves = fit.months[month], []
        apart = own.sites.separation[np.triu_indices(len(own.sites.names), 1)]
        for hours, name in {24: "days", 1: "hours"}.items():
            if (seen := own.observed.get(key := f"cross_correlation_{hours}h")) is None or np.isnan(seen).all():
                continue
            order = np.argsort(apart)[np.isfinite(seen[np.argsort(apart)])]
            order = order[:: len(order) // _MOST_PAIRS + 1]
            near = np.exp(-(((apart[order, None] - apart[order]) / (0.04 * apart[order].max() + 1e-9)) ** 2))
            curves.append(
                Curve(name, apart[order], near @ own.fitted[key][order] / near.sum(axis=1), observed=seen[order])
            )
        title = f"Pairs of gauges in {MONTH_NAMES[month - 1]}: dots observed, lines fitted"
        self._pairs.show(
            title if curves else "Correlation needs two gauges with coordinates", curves or [Curve("none", [0, 1])]
        )

    def show_depths(self, gauge: str, found: Depths, step_hours: int) -> None:
        """The band holds 90% of simulated records as long as the gauge's."""
        hours = HOURS[step_hours]
        self._depths.mark({each: str(each) for each in hours})
        curves = [
            Curve(f"1 in {years}", hours, *(part[k] for part in found[:4])) for k, years in enumerate(RETURN_YEARS)
        ]
        self._depths.show(f"Heaviest rain at {gauge}; dots from its {found.years} years", curves)
