"""The figures that judge a fit: its chains, its residuals, and its spread between years."""

import numpy as np

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.words.language import tr, tr_as
from engine.base.arrays import Array
from engine.heavy_rain.evaluation.checks import GaugeChecks


class TraceChart(Chart):
    """Each chain's draws in order."""

    def __init__(self) -> None:
        super().__init__("trace", "", height=190, x_axis_label=tr_as("from a chain", "draw"))
        self._lines = self._source("lines", "x", "y", "colour")
        self.figure.multi_line("x", "y", source=self._lines, color="colour", alpha=0.65, line_width=0.8)

    def show(self, title: str, draws: Array) -> None:
        """`draws` are by chain and draw."""
        colours = np.resize(theme.SERIES, len(draws)).tolist()
        self._lines.data = {"x": [np.arange(draws.shape[1])] * len(draws), "y": list(draws), "colour": colours}
        self.figure.x_range.end, room = draws.shape[1], 0.04 * float(np.ptp(draws)) or 1
        self.figure.y_range.update(start=float(draws.min()) - room, end=float(draws.max()) + room)
        self._caption.object = caption(title, {tr("chain {k:d}", k=k): colour for k, colour in enumerate(colours, 1)})


class ResidualChart(Chart):
    """Rescaled waits against the uniform values that they should be."""

    def __init__(self, height: int) -> None:
        super().__init__("residuals", tr("rescaled wait"), height=height, x_axis_label=tr("what a right model gives"))
        self._band, self._curve = self._source("band", "x", "low", "high"), self._source("curve", "x", "y")
        self.figure.varea("x", "low", "high", source=self._band, color=theme.PALE_BLUE)
        self.figure.line("x", "y", source=self._curve, color=theme.INK, line_width=1.6)

    def show(self, checks: GaugeChecks) -> None:
        """Draw one gauge's residuals."""
        count, limit = len(checks.residuals), checks.residual_distance[1]
        self._band.data = {"x": [0, 1], "low": [-limit, 1 - limit], "high": [limit, 1 + limit]}
        self._curve.data = {"x": (np.arange(count) + 0.5) / max(count, 1), "y": checks.residuals}
        keys = {tr("95% band"): theme.PALE_BLUE, tr("observed"): theme.INK}
        self._caption.object = caption(tr("Timing of heavy days"), keys)


class SpreadChart(Chart):
    """The standard deviation between years in each simulated record, and in the real one."""

    def __init__(self, height: int) -> None:
        super().__init__(
            "spread", tr("% of runs"), height=height, x_axis_label=tr("standard deviation between years (days)")
        )
        self._bins, self._seen = self._source("bins", "left", "right", "share"), self._source("observed", "x")
        look = {"fill_color": theme.BLUE, "fill_alpha": 0.75, "line_color": "white"}
        self.figure.quad("left", "right", "share", 0, source=self._bins, **look)
        self.figure.vspan("x", source=self._seen, color=theme.INK, line_width=2.5)

    def show(self, checks: GaugeChecks) -> None:
        """Draw one gauge's check, which is empty if it has too few whole years."""
        widest = 1.08 * max(checks.spreads.max(initial=0), 1)
        counts, edges = np.histogram(checks.spreads[1:], 30, (0, widest))
        share = 100 * counts / max(int(counts.sum()), 1)
        self._bins.data, self._seen.data = (
            {"left": edges[:-1], "right": edges[1:], "share": share},
            {"x": checks.spreads[:1]},
        )
        self._frame(0, widest, share)
        self._caption.object = caption(
            tr("Spread between years"), {tr("simulated"): theme.BLUE, tr("observed"): theme.INK}
        )
