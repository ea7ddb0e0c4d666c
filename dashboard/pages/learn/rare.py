"""Why a 100-year rain can come twice in a decade, and what pooling gauges buys."""

from typing import ClassVar

import numpy as np

from dashboard.pages.learn.counting import Columns
from dashboard.pages.learn.lesson import Lesson
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns
from dashboard.words.language import depth, depth_unit, tr, tr_n
from engine.extremes import baselines, gev

_YEARS, _DECADE = 1000, 10
_TRUTH = np.array([np.log(70), np.log(0.3), 0.1])
_PERIODS = np.array([2, 3, 5, 10, 25, 50, 100, 200])


class Rare(Lesson):
    """A thousand years of one steady climate, and many short records of it."""

    knobs: ClassVar = {
        "period": (100, 10, 200, 10),
        "record": (30, 10, 100, 5),
        "gauges": (10, 1, 40, 1),
        "shared": (0.2, 0, 1, 0.1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(
            seed,
            period=tr("Return period (years)"),
            record=tr("Years of record"),
            gauges=tr("Gauges pooled"),
            shared=tr("How far they share storms"),
        )
        self._maxima = gev.level(_TRUTH, np.random.default_rng(seed).gumbel(size=_YEARS))
        self._years = Columns("lesson-maxima", depth_unit(), 2, 280, x_axis_label=tr("year"))
        self._pooled = LineChart("lesson-pooling", depth_unit(), tr("return period (years)"), 3, 280, x_axis_type="log")
        self._pooled.mark({float(years): str(years) for years in _PERIODS if years != 3})
        self.figures = columns(self._years, self._pooled)

    def change(self) -> None:
        period, record, gauges = (int(self.sliders.values[name]) for name in ("period", "record", "gauges"))
        periods = np.union1d(_PERIODS, [period])
        truth, chosen = gev.level(_TRUTH, gev.variate_of(periods)), periods == period
        above, level = self._maxima > truth[chosen], float(truth[chosen][0])
        keys = tr("above the level"), tr("the {period:d}-year level", period=period)
        self._years.show(
            tr("The wettest day of each year"), np.arange(1, _YEARS + 1), depth(self._maxima), above, depth(level), keys
        )
        alone, pooled = baselines.pooling_study(
            _TRUTH, periods, record, gauges, self.sliders.values["shared"], self.seed
        )
        curves = [
            Curve(tr("one gauge"), periods, low=depth(alone[0]), high=depth(alone[1])),
            Curve(
                tr_n("{n:,} gauge pooled", "{n:,} gauges pooled", gauges),
                periods,
                low=depth(pooled[0]),
                high=depth(pooled[1]),
            ),
            Curve(tr("the truth"), periods, depth(truth)),
        ]
        self._pooled.show(tr("Where 90% of the estimates from {years:d} years fall", years=record), curves)
        soon = np.count_nonzero(np.diff(np.flatnonzero(above)) < _DECADE)
        (first, last), (low, high) = alone[:, chosen][:, 0], pooled[:, chosen][:, 0]
        again = 1 - (1 - 1 / period) ** (_DECADE - 1)
        self.state(
            tr(
                "The {period:d}-year rain is {level:.0f mm}. It came in {times:d} of these {years:,} years, and in "
                "{soon:d} of those within a decade of the last. The chance of so quick a return is {again:.0%} each "
                "time. One gauge puts the level between {first:.0f depth} and {last:.0f mm}; a pool of {gauges:d}, "
                "between {low:.0f depth} and {high:.0f mm}.",
                period=period,
                level=level,
                times=above.sum(),
                years=_YEARS,
                soon=soon,
                again=again,
                first=first,
                last=last,
                gauges=gauges,
                low=low,
                high=high,
            )
        )
