"""What a prior does."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from dashboard.pages.learn.lesson import Lesson
from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.plots.charts.marginal import KEYS
from dashboard.session.task import Task
from dashboard.widgets.layout import columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import rain_words
from engine import Estimate
from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.heavy_rain.evaluation.experiments import TRUE_TREND, trend_under_prior
from engine.numerics.marginals import Marginal, compare, normal_prior

_SPAN = 1.0


class _Beliefs(Chart):
    def __init__(self) -> None:
        super().__init__("lesson-beliefs", "relative density", 320, x_axis_label="trend of the log-odds in a decade")
        self._curves = self._source("densities", "trend", *KEYS)
        for name, colour in KEYS.items():
            self.figure.varea("trend", 0, name, source=self._curves, color=colour, alpha=0.45)
        self.figure.vspan(TRUE_TREND, color=theme.INK, line_dash="dashed", line_width=2)
        self._frame(-_SPAN, _SPAN, 1)
        self._caption.object = caption("Before and after", {**KEYS, "truth": theme.INK})

    def show(self, both: Marginal) -> None:
        self._curves.data = {"trend": both.values, "prior": both.prior, "posterior": both.posterior}


class Prior(Lesson):
    """The regional model's trend, under a prior of any width."""

    knobs: ClassVar = {
        "deviation": ("Width of the prior", 0.25, 0.02, 0.5, 0.01),
        "years": ("Years of data", 10, 3, 40, 1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._task, self._beliefs = Task("prior"), _Beliefs()
        self._counts = LineChart("lesson-counts", "days", "year", height=320)
        self.figures = stack(columns(self._beliefs, self._counts), progress_bar(self._task))
        self.tell_problems(self._task)

    def change(self) -> None:
        years, deviation = int(self.sliders.values["years"]), self.sliders.values["deviation"]
        self._task.start(partial(trend_under_prior, years, deviation, self.seed), partial(self._draw, deviation))

    def _draw(self, deviation: float, found: tuple[Array, Array]) -> None:
        counts, draws = found
        self._beliefs.show(compare(replace(normal_prior(0, deviation), zooms=False), draws))
        self._counts.show(
            "The data", [Curve("mean of the gauges", np.arange(len(counts)) + 1, counts, observed=counts)], ""
        )
        mean, low, high = rain_words.estimate_cells(Estimate(draws.mean(), *np.quantile(draws, TAILS)))
        self.say(f"The true trend is {TRUE_TREND}. The model finds {mean} (90% sure of {low} to {high}).")
