"""What R20mm is."""

from typing import ClassVar

import numpy as np

import engine
from dashboard.pages.learn.lesson import Lesson
from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart, milliseconds
from dashboard.session import networks
from dashboard.widgets.layout import columns, stack
from dashboard.words import rain_words
from engine.base.arrays import Array
from engine.datasets.sources import DEMO
from engine.gauges.network import HEAVY


class Columns(Chart):
    """Bars, of which some stand out, and a level."""

    def __init__(self, name: str, unit: str, width: float, height: int, **options: object) -> None:
        super().__init__(name, unit, height, **options)
        self._bars, self._level = self._source("bars", "x", "value", "colour"), self._source("level", "value")
        self.figure.vbar("x", 0.8 * width, "value", source=self._bars, color="colour")
        self.figure.hspan("value", source=self._level, color=theme.INK, line_dash="dashed")
        self._width = width

    def show(self, title: str, x: Array, values: Array, marked: Array, level: float, keys: tuple[str, str]) -> None:
        self._bars.data = {"x": x, "value": values, "colour": np.where(marked, theme.ORANGE, theme.BLUE).tolist()}
        self._level.data = {"value": [level]}
        self._frame(x[0] - self._width / 2, x[-1] + self._width / 2, np.nan_to_num(values), level)
        self._caption.object = caption(title, dict(zip(keys, (theme.ORANGE, theme.INK), strict=True)))


class Counting(Lesson):
    """One gauge of the demo, day by day and year by year."""

    knobs: ClassVar = {"threshold": ("Threshold (mm)", 20, 1, 80, 1), "year": ("Year of the record", 5, 1, 10, 1)}

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._days = Columns("lesson-days", "mm", 86_400_000, 260, x_axis_type="datetime")
        self._years = Columns("lesson-years", "days", 1, 190)
        self._years.figure.xaxis.ticker.min_interval = 1
        self.figures = columns(stack(self._days, self._years))

    def change(self) -> None:
        network, threshold = networks.shared_network(networks.public_readings(DEMO)), self.sliders.values["threshold"]
        events = engine.find_events(network, threshold)
        years = np.unique(events.months.year)
        year, counts = (
            years[int(self.sliders.values["year"]) - 1],
            [events.observed(engine.Period(y))[0] for y in years],
        )
        days, mean = network.dates.astype("datetime64[Y]") == np.datetime64(str(year)), float(np.nanmean(counts))
        heavy, x = events.status[0, days] == HEAVY, milliseconds(network.dates[days])
        self._days.show(f"Each day of {year}", x, network.rain[0, days], heavy, threshold, ("heavy", "threshold"))
        self._years.show(
            f"{events.index_name} by year", years, np.array(counts), years == year, mean, (f"{year}", "mean")
        )
        self.say(
            f"In {year}, {rain_words.count(int(heavy.sum()), 'day')} reached {threshold:g} mm. The years run from "
            f"{np.nanmin(counts):.0f} to {np.nanmax(counts):.0f}, about a mean of {rain_words.days(mean)}."
        )
