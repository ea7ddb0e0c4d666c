"""Why a 100-year rain can come twice in a decade, and what pooling gauges buys."""

from typing import ClassVar

import numpy as np

from dashboard.pages.learn.counting import Columns
from dashboard.pages.learn.lesson import Lesson
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.widgets.layout import columns
from engine.extremes import baselines, gev

_YEARS, _DECADE = 1000, 10
_TRUTH = np.array([np.log(70), np.log(0.3), 0.1])
_PERIODS = np.array([2, 3, 5, 10, 25, 50, 100, 200])


class Rare(Lesson):
    """A thousand years of one steady climate, and many short records of it."""

    knobs: ClassVar = {
        "period": ("Return period (years)", 100, 10, 200, 10),
        "record": ("Years of record", 30, 10, 100, 5),
        "gauges": ("Gauges pooled", 10, 1, 40, 1),
        "shared": ("How far they share storms", 0.2, 0, 1, 0.1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._maxima = gev.level(_TRUTH, np.random.default_rng(seed).gumbel(size=_YEARS))
        self._years = Columns("lesson-maxima", "mm", 2, 280, x_axis_label="year")
        self._pooled = LineChart("lesson-pooling", "mm", "return period (years)", 3, 280, x_axis_type="log")
        self._pooled.mark({float(years): str(years) for years in _PERIODS if years != 3})
        self.figures = columns(self._years, self._pooled)

    def change(self) -> None:
        period, record, gauges = (int(self.sliders.values[name]) for name in ("period", "record", "gauges"))
        periods = np.union1d(_PERIODS, [period])
        truth, chosen = gev.level(_TRUTH, gev.variate_of(periods)), periods == period
        above, level = self._maxima > truth[chosen], float(truth[chosen][0])
        keys = "above the level", f"the {period}-year level"
        self._years.show("The wettest day of each year", np.arange(1, _YEARS + 1), self._maxima, above, level, keys)
        alone, pooled = baselines.pooling_study(
            _TRUTH, periods, record, gauges, self.sliders.values["shared"], self.seed
        )
        curves = [
            Curve("one gauge", periods, low=alone[0], high=alone[1]),
            Curve(f"{gauges} pooled", periods, low=pooled[0], high=pooled[1]),
            Curve("the truth", periods, truth),
        ]
        self._pooled.show(f"Where 90% of the estimates from {record} years fall", curves)
        soon = np.count_nonzero(np.diff(np.flatnonzero(above)) < _DECADE)
        (first, last), (low, high) = alone[:, chosen][:, 0], pooled[:, chosen][:, 0]
        again = 1 - (1 - 1 / period) ** (_DECADE - 1)
        self.say(
            f"The {period}-year rain is {level:.0f} mm. It came in {above.sum()} of these {_YEARS:,} years, and {soon} "
            f"of those lay within a decade of the last. The chance of so quick a return is {again:.0%} each time. One "
            f"gauge puts the level between {first:.0f} and {last:.0f} mm; {gauges} pooled, between {low:.0f} and "
            f"{high:.0f}."
        )
