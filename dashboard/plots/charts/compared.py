"""Places against each other."""

from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np
from bokeh.models import BasicTicker

from dashboard.plots import theme
from dashboard.plots.charts.lines import Curve, LineChart
from dashboard.words.language import tr
from engine import Prediction


class ComparedYears(LineChart):
    """Each place's heavy days by year."""

    def __init__(self) -> None:
        super().__init__("compared-years", tr("days"), curves=len(theme.SERIES), height=170)
        self.figure.xaxis.ticker = BasicTicker(min_interval=1, desired_num_ticks=6)

    def compare(self, predictions: Sequence[Prediction]) -> None:
        """Years that the record holds in part are left out, unless there is no other."""
        curves = []
        for letter, each in zip(ascii_uppercase, predictions, strict=False):
            years = [year for year in each.annual.years if year.complete] or each.annual.years
            x, mean, low, high = np.array([(year.year, year.mean, year.low, year.high) for year in years]).T
            curves.append(Curve(letter, x, mean, low, high, mean))
        self.show(tr("By year, with 90% intervals"), curves)
