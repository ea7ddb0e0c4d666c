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
from dashboard.session.task import Task
from dashboard.widgets.layout import columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words import rain_words
from dashboard.words.language import tr
from engine import Estimate
from engine.base.arrays import Array
from engine.base.estimate import TAILS
from engine.heavy_rain.evaluation.experiments import TRUE_TREND, trend_under_prior
from engine.numerics.marginals import Marginal, compare, normal_prior

_SPAN = 1.0


class _Beliefs(Chart):
    def __init__(self) -> None:
        super().__init__("lesson-beliefs", tr("how believable"), 320, x_axis_label=tr("trend in a decade (log-odds)"))
        self._curves = self._source("densities", "trend", "prior", "posterior")
        for name, colour in (("prior", theme.ORANGE), ("posterior", theme.BLUE)):
            self.figure.varea("trend", 0, name, source=self._curves, color=colour, alpha=0.45)
        self.figure.vspan(TRUE_TREND, color=theme.INK, line_dash="dashed", line_width=2)
        self._frame(-_SPAN, _SPAN, 1)
        keys = {tr("before (prior)"): theme.ORANGE, tr("after (posterior)"): theme.BLUE, tr("the truth"): theme.INK}
        self._caption.object = caption(tr("What the model believes"), keys)

    def show(self, both: Marginal) -> None:
        self._curves.data = {"trend": both.values, "prior": both.prior, "posterior": both.posterior}


class Prior(Lesson):
    """The regional model's trend, under a prior of any width."""

    knobs: ClassVar = {
        "deviation": (0.25, 0.02, 0.5, 0.01),
        "years": (10, 3, 40, 1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed, deviation=tr("Width of the prior"), years=tr("Years of data"))
        self._task, self._beliefs = Task("prior"), _Beliefs()
        self._counts = LineChart("lesson-counts", tr("days"), tr("year"), height=320)
        self.figures = stack(columns(self._beliefs, self._counts), progress_bar(self._task))
        self.tell_problems(self._task)

    def change(self) -> None:
        years, deviation = int(self.sliders.values["years"]), self.sliders.values["deviation"]
        self._task.start(partial(trend_under_prior, years, deviation, self.seed), partial(self._draw, deviation))

    def _draw(self, deviation: float, found: tuple[Array, Array]) -> None:
        counts, draws = found
        self._beliefs.show(compare(replace(normal_prior(0, deviation), zooms=False), draws))
        self._counts.show(
            tr("Heavy days in each year"),
            [Curve(tr("mean of the gauges"), np.arange(len(counts)) + 1, counts, observed=counts)],
            "",
        )
        mean, low, high = rain_words.estimate_cells(Estimate(draws.mean(), *np.quantile(draws, TAILS)))
        self.state(
            tr(
                "The true trend is {truth:g}. The model finds {mean}, and is 90% sure of {low} to {high}.",
                truth=TRUE_TREND,
                mean=mean,
                low=low,
                high=high,
            )
        )
