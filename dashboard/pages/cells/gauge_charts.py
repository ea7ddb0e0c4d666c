"""A fit to gauges against what they observed."""

import numpy as np
import panel as pn

from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns, stack
from dashboard.words import markup
from dashboard.words.language import depth, depth_unit, month_name, told, tr, tr_n
from engine.base.arrays import Array
from engine.base.wording import say
from engine.cells.discs.extremes import HOURS, LIVES, RETURN_YEARS, Depths
from engine.cells.discs.seasons import SeasonalFit

_TITLES = {
    "variance_1h": say("Variance of an hour's rain"),
    "variance_24h": say("Variance of a day's rain"),
    "variance_96h": say("Variance of four days' rain"),
    "lag1_1h": say("One hour's rain with the next"),
    "lag1_24h": say("One day's rain with the next"),
    "dry_24h": say("Dry days"),
}
_BY_STEP = {1: ("variance_1h", "lag1_1h"), 24: ("variance_96h", "lag1_24h")}
_MOST_PAIRS = 1500


class GaugeCharts:
    """Four statistics through the year, correlation against distance, and depth–duration–frequency."""

    def __init__(self) -> None:
        self._months = [LineChart(f"statistic-{k}", "", height=140) for k in range(4)]
        for chart in self._months:
            chart.mark({month: month_name(month, short=True) for month in range(1, 13)})
        self._pairs = LineChart("gauge-pairs", tr("correlation"), tr("km between gauges"), 2, 190)
        self._depths = LineChart("gauge-depths", depth_unit(), tr("hours"), len(RETURN_YEARS), 190, x_axis_type="log")
        self.lives = LineChart("gauge-other-lives", depth_unit(), tr("hours"), len(LIVES), 170, x_axis_type="log")
        self.lives.mark({each: str(each) for each in HOURS[1]})

    def beside(self, table: pn.pane.HTML) -> pn.Column:
        """The charts but for `lives`, with the parameters' table first."""
        doubt = tr(
            "The heaviest rains are not fitted, so these lines only test the model. For rare rains of a few hours they "
            "can be twice too high. Do not quote them."
        )
        top = columns(table, stack(self._pairs, self._depths, markup.pane(markup.notices("warning", [doubt]))))
        return stack(top, columns(*self._months[:2]), columns(*self._months[2:]))

    def show_lives(self, month: int, depths: Array) -> None:
        """The curves agree from a day on, and part below it."""
        names = tr("cells live a third as long"), tr("as long as on the Thames"), tr("three times as long")
        curves = [Curve(name, HOURS[1], each) for name, each in zip(names, depth(depths), strict=True)]
        title = tr("What daily totals cannot tell: the heaviest rain of a usual {month:month}", month=month)
        self.lives.show(title, curves)

    def show_year(self, fit: SeasonalFit) -> None:
        """Means over the gauges."""
        for chart, name in zip(self._months, ("variance_24h", "dry_24h", *_BY_STEP[fit.step_hours]), strict=True):
            fitted, observed = np.full((2, 12), np.nan)
            for month, each in fit.months.items():
                if (known := np.isfinite(each.observed[name])).any():
                    fitted[month - 1], observed[month - 1] = (
                        each.fitted[name][known].mean(),
                        each.observed[name][known].mean(),
                    )
            unit = tr("share of days") if name == "dry_24h" else tr("correlation")
            if name.startswith("variance"):
                unit, fitted, observed = f"{depth_unit()}²", depth(depth(fitted)), depth(depth(observed))
            chart.figure.yaxis.axis_label = unit
            title = tr("{statistic}, gauges' mean", statistic=told(_TITLES[name]))
            chart.show(title, [Curve(tr("fitted"), np.arange(1, 13), fitted, observed=observed)])

    def show_month(self, fit: SeasonalFit, month: int) -> None:
        """A dot is a pair of gauges. Pairs differ in survival too, so the line is a running mean of their fits."""
        own, curves = fit.months[month], []
        apart = own.sites.separation[np.triu_indices(len(own.sites.names), 1)]
        for hours, name in {24: tr("daily rain"), 1: tr("hourly rain")}.items():
            if (seen := own.observed.get(key := f"cross_correlation_{hours}h")) is None or np.isnan(seen).all():
                continue
            order = np.argsort(apart)[np.isfinite(seen[np.argsort(apart)])]
            order = order[:: len(order) // _MOST_PAIRS + 1]
            near = np.exp(-(((apart[order, None] - apart[order]) / (0.04 * apart[order].max() + 1e-9)) ** 2))
            curves.append(
                Curve(name, apart[order], near @ own.fitted[key][order] / near.sum(axis=1), observed=seen[order])
            )
        title = tr("Pairs of gauges in {month:month}: dots observed, lines fitted", month=month)
        self._pairs.show(
            title if curves else tr("Correlation needs two gauges with coordinates"), curves or [Curve("–", [0, 1])]
        )

    def show_depths(self, gauge: str, found: Depths, step_hours: int) -> None:
        """The band holds 90% of simulated records as long as the gauge's."""
        hours = HOURS[step_hours]
        self._depths.mark({each: str(each) for each in hours})
        curves = [
            Curve(tr("1 in {years:d} years", years=years), hours, *(depth(part[k]) for part in found[:4]))
            for k, years in enumerate(RETURN_YEARS)
        ]
        title = tr_n(
            "Heaviest rain at {gauge}; dots from its {n:,} whole year",
            "Heaviest rain at {gauge}; dots from its {n:,} whole years",
            found.years,
            gauge=gauge,
        )
        self._depths.show(title, curves)
