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
from dashboard.words.language import depth, depth_unit, tr, tr_n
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

    knobs: ClassVar = {"threshold": (20, 1, 80, 1), "year": (5, 1, 10, 1)}
    depths: ClassVar = {"threshold": 20, "just_over": 21, "downpour": 120, "raised": 50}

    def __init__(self, seed: int) -> None:
        super().__init__(seed, threshold=tr("Threshold ({unit})", unit=depth_unit()), year=tr("Year of the record"))
        self._days = Columns("lesson-days", depth_unit(), 86_400_000, 260, x_axis_type="datetime")
        self._years = Columns("lesson-years", tr("days"), 1, 190)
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
        keys, rain = (tr("heavy day"), tr("threshold")), depth(network.rain[0, days])
        self._days.show(tr("Each day of {year}", year=year), x, rain, heavy, depth(threshold), keys)
        title = tr("Days with {threshold:g mm} or more, by year", threshold=threshold)
        self._years.show(title, years, np.array(counts), years == year, mean, (f"{year}", tr("mean")))
        reached = tr_n(
            "In {year}, {n:,} day reached {threshold:g mm}.",
            "In {year}, {n:,} days reached {threshold:g mm}.",
            int(heavy.sum()),
            year=year,
            threshold=threshold,
        )
        others = tr(
            "The years run from {least:.0f} to {most:.0f} such days, about a mean of {mean}.",
            least=np.nanmin(counts),
            most=np.nanmax(counts),
            mean=rain_words.days(mean),
        )
        self.state(f"{reached} {others}")
