"""A chart of fitted curves with their bands, against observed dots."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import FixedTicker, HoverTool
from numpy.typing import ArrayLike

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.words.language import tr

_NONE = np.nan


class Curve(NamedTuple):
    """Values over `x`. NaN is left out."""

    name: str
    x: ArrayLike
    fitted: ArrayLike = _NONE
    low: ArrayLike = _NONE
    high: ArrayLike = _NONE
    observed: ArrayLike = _NONE


class LineChart(Chart):
    """Up to `curves` of them, each in its own colour and with its own marker."""

    def __init__(
        self, name: str, unit: str, x_label: str = "", curves: int = 1, height: int = 190, **options: Any
    ) -> None:
        super().__init__(name, unit, height, x_axis_label=x_label, **options)
        self._sources, drawn = [self._source(str(k), *Curve._fields) for k in range(curves)], []
        for source, colour, marker in zip(self._sources, theme.SERIES, theme.MARKERS, strict=False):
            self.figure.varea("x", "low", "high", source=source, color=colour, alpha=0.18)
            drawn.append(self.figure.line("x", "fitted", source=source, color=colour, line_width=2))
            look = {"marker": marker, "size": 6, "color": theme.INK if curves == 1 else colour, "line_color": None}
            self._dots = self.figure.scatter("x", "observed", source=source, **look)
        rows = [
            ("", "@name"),
            (x_label or tr("At"), "@x{0.[00]}"),
            (tr("Fitted"), "@fitted{0.[000]}"),
            (tr("Observed"), "@observed{0.[000]}"),
        ]
        self.figure.add_tools(HoverTool(renderers=drawn, tooltips=rows))

    def mark(self, ticks: Mapping[float, str]) -> None:
        """Label these places of the x axis, and no others."""
        self.figure.xaxis.update(ticker=FixedTicker(ticks=list(ticks)), major_label_overrides=dict(ticks))

    def show(self, title: str, curves: Sequence[Curve], dots: str | None = None) -> None:
        """The y axis reaches below 0 only for values that do. `dots` names them, if they are not "observed"."""
        dots = tr("observed") if dots is None else dots
        tables = [np.array(np.broadcast_arrays(*curve[1:]), float) for curve in curves]
        for k, source in enumerate(self._sources):
            table, name = (tables[k], curves[k].name) if k < len(curves) else (np.empty((5, 0)), "")
            source.data = {"name": [name] * table.shape[1], **dict(zip(Curve._fields[1:], table, strict=True))}
        x, values = np.hstack(tables)[0], np.nan_to_num(np.hstack(tables)[1:])
        room = 0.03 * np.ptp(x) or 0.5
        ends = (x.min() / 1.1, 1.1 * x.max()) if self._logarithmic else (x.min() - room, x.max() + room)
        self._frame(*ends, values)
        self.figure.y_range.start = 1.08 * min(float(values.min()), 0)
        self._dots.glyph.update(size=6 if len(x) < 200 else 3, fill_alpha=1 if len(x) < 70 else 0.55)
        keys = {curve.name: colour for curve, colour in zip(curves, theme.SERIES, strict=False)}
        self._caption.object = caption(title, keys | ({dots: theme.INK} if len(self._sources) == 1 and dots else {}))

    @property
    def _logarithmic(self) -> bool:
        return type(self.figure.x_scale).__name__ == "LogScale"
