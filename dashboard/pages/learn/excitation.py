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
from engine.base.arrays import Array
from engine.gauges.periods import SHORT_MONTHS
from engine.heavy_rain.evaluation.experiments import Clustering, clustering


class _Calendar(Chart):
    def __init__(self) -> None:
        super().__init__("lesson-calendar", "year", 320)
        self._days = self._source("heavy", "day", "year")
        self.figure.rect("day", "year", 1.2, 0.8, source=self._days, color=theme.BLUE, line_color=None)
        months = {15 + 61 * k: name for k, name in enumerate(SHORT_MONTHS[::2])}
        self.figure.xaxis.update(ticker=FixedTicker(ticks=list(months)), major_label_overrides=months)
        self._caption.object = caption("A row for each year", {"heavy day": theme.BLUE})

    def show(self, heavy: Array) -> None:
        year, day = np.nonzero(heavy)
        self._days.data = {"day": day + 1, "year": year + 1}
        self._frame(0, heavy.shape[1] + 1, len(heavy))


class Excitation(Lesson):
    """A simulated record, and what the Hawkes model makes of it."""

    knobs: ClassVar = {
        "share": ("Triggered share", 0.5, 0, 0.8, 0.05),
        "memory_days": ("Memory (days)", 4, 2, 10, 0.5),
        "season": ("Strength of the season", 0, 0, 1, 0.1),
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._task, self._calendar = Task("excitation"), _Calendar()
        self._chances = LineChart("lesson-chances", "chance", "days after a heavy day", 2, 320)
        self.figures = stack(columns(self._calendar, self._chances), progress_bar(self._task))
        self.tell_problems(self._task)

    def change(self) -> None:
        share, memory_days, season = self.sliders.values.values()
        self._task.start(partial(clustering, share, memory_days, season, self.seed), partial(self._draw, share))

    def _draw(self, truth: float, found: Clustering) -> None:
        lags, share = np.arange(len(found.after)) + 1, found.share
        both = {"in the same year": found.after, "on that date in other years": found.other_years}
        self._calendar.show(found.heavy)
        self._chances.show("Another heavy day", [Curve(name, lags, y, observed=y) for name, y in both.items()])
        self.say(
            f"Truly triggered: {truth:.0%}. The Hawkes model finds {share.mean:.0%} "
            f"(90% sure of {share.low:.0%} to {share.high:.0%})."
        )
