"""How events excite events, and why a season can look like it."""

from functools import partial
from typing import ClassVar

import numpy as np
from bokeh.models import FixedTicker

from dashboard.pages.learn.lesson import Lesson
from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.session.task import Task
from dashboard.widgets.layout import columns, stack
from dashboard.widgets.progress import progress_bar
from dashboard.words.language import month_name, tr
from engine.base.arrays import Array
from engine.heavy_rain.evaluation.experiments import Clustering, clustering


class _Calendar(Chart):
    def __init__(self) -> None:
        super().__init__("lesson-calendar", tr("year"), 320)
        self._days = self._source("heavy", "day", "year")
        self.figure.rect("day", "year", 1.2, 0.8, source=self._days, color=theme.BLUE, line_color=None)
        months = {15 + 61 * k: month_name(2 * k + 1, short=True) for k in range(6)}
        self.figure.xaxis.update(ticker=FixedTicker(ticks=list(months)), major_label_overrides=months)
        self._caption.object = caption(tr("A row for each year"), {tr("heavy day"): theme.BLUE})

    def show(self, heavy: Array) -> None:
        year, day = np.nonzero(heavy)
        self._days.data = {"day": day + 1, "year": year + 1}
        self._frame(0, heavy.shape[1] + 1, len(heavy))


class Excitation(Lesson):
    """A simulated record, and what the Hawkes model makes of it."""

    knobs: ClassVar = {
        "share": (0.5, 0, 0.8, 0.05),
        "memory_days": (4, 2, 10, 0.5),
        "season": (0, 0, 1, 0.1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(
            seed, share=tr("Triggered share"), memory_days=tr("Memory (days)"), season=tr("Strength of the season")
        )
        self._task, self._calendar = Task("excitation"), _Calendar()
        self._chances = LineChart("lesson-chances", tr("chance"), tr("days after a heavy day"), 2, 320)
        self.figures = stack(columns(self._calendar, self._chances), progress_bar(self._task))
        self.tell_problems(self._task)

    def change(self) -> None:
        share, memory_days, season = self.sliders.values.values()
        self._task.start(partial(clustering, share, memory_days, season, self.seed), partial(self._draw, share))

    def _draw(self, truth: float, found: Clustering) -> None:
        lags, share = np.arange(len(found.after)) + 1, found.share
        both = {tr("in the same year"): found.after, tr("on that date in other years"): found.other_years}
        self._calendar.show(found.heavy)
        self._chances.show(tr("Another heavy day"), [Curve(name, lags, y, observed=y) for name, y in both.items()])
        self.state(
            tr(
                "Truly triggered: {truth:.0%}. The model without seasons (Hawkes) finds {mean:.0%}, and is 90% sure "
                "of {low:.0%} to {high:.0%}.",
                truth=truth,
                mean=share.mean,
                low=share.low,
                high=share.high,
            )
        )
