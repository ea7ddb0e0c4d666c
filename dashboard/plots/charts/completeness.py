"""Which gauge has readings when: a row for each gauge and a cell for each month."""

from collections.abc import Callable, Sequence

import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJSTickFormatter, FixedTicker, HoverTool, LinearColorMapper
from bokeh.palettes import interp_palette

from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart, milliseconds
from dashboard.words import rain_words
from dashboard.words.language import tr
from engine import QualityReport, Readings
from engine.base.arrays import DAY
from engine.gauges.periods import Months

_MOST_LABELS, _EMPTY = 30, theme.EMPTY
_LABEL = "return (rows.data.id[Math.floor(tick)] ?? '').slice(0, 14).replaceAll('$', '＄')"  # $$ would start TeX
_SIDES = ("left", "right", "top", "bottom")


class CompletenessChart(Chart):
    """Flags lie over it, and what is not chosen is pale. A click picks a gauge."""

    def __init__(self, on_gauge: Callable[[int], None]) -> None:
        super().__init__("completeness", "", height=380, x_axis_type="datetime")
        self._on_gauge, plot = on_gauge, self.figure
        self._image, self._rows = (
            self._source("image", "image", "x", "dw", "dh"),
            self._source("rows", "y", "id", "name", "share"),
        )
        self._flags, self._pale, self._focus = (self._source(part, *_SIDES) for part in ("flags", "pale", "focus"))
        colours = LinearColorMapper(palette=interp_palette([_EMPTY, theme.BLUE], 32), low=0, high=1)
        plot.image("image", "x", 0, "dw", "dh", source=self._image, color_mapper=colours)
        plot.quad(*_SIDES, source=self._flags, color=theme.ORANGE, line_width=1)
        plot.quad(*_SIDES, source=self._pale, fill_color="white", fill_alpha=0.62, line_color=None)
        plot.quad(*_SIDES, source=self._focus, fill_color=None, line_color=theme.INK, line_width=1.5)
        self._hovered = plot.hbar("y", 1, 0, 1, source=self._rows, fill_alpha=0, line_color="white")
        plot.add_tools(HoverTool(renderers=[self._hovered], tooltips=[("", "@name"), (tr("Complete"), "@share{0%}")]))
        plot.ygrid.visible = False
        plot.yaxis.ticker = self._ticker = FixedTicker(ticks=[])
        plot.yaxis.formatter = CustomJSTickFormatter(args={"rows": self._rows}, code=_LABEL)
        plot.on_event(Tap, self._tapped)
        keys = {
            tr("readings"): theme.BLUE,
            tr("missing"): _EMPTY,
            tr("flagged"): theme.ORANGE,
            tr("not used"): theme.PALE_BLUE,
        }
        self._caption.object = caption(tr("Readings by gauge and month"), keys)

    def _tapped(self, event: Tap) -> None:
        if 0 <= event.y < len(self._rows.data["y"]):
            self._on_gauge(int(event.y))

    def _band(self, rows: Sequence[int]) -> dict[str, list[float]]:
        span, rows = self.figure.x_range, list(rows)
        return {
            "left": [span.start] * len(rows),
            "right": [span.end] * len(rows),
            "top": rows,
            "bottom": [k + 1 for k in rows],
        }

    def show(self, readings: Readings, report: QualityReport | None) -> None:
        """The first gauge is at the top."""
        (first, last), gauges = readings.span, readings.gauges
        months = Months(first, int((last - first).astype(int)) + 1)
        read = np.array([months.totals(gauge.usable_over(first, last) >= 0) for gauge in gauges])
        left, right = milliseconds(np.array([first, last]).astype("datetime64[M]") + np.array([0, 1])).tolist()
        self._image.data = {
            "image": [(read / months.days).astype(np.float32)],
            "x": [left],
            "dw": [right - left],
            "dh": [len(gauges)],
        }
        names = [rain_words.gauge_label(gauge.id, gauge.name) for gauge in gauges]
        self._rows.data = {
            "y": np.arange(len(gauges)) + 0.5,
            "name": names,
            "id": [gauge.id for gauge in gauges],
            "share": read.sum(axis=1) / months.length,
        }
        self._hovered.glyph.update(left=left, right=right, line_alpha=float(len(gauges) <= 2 * _MOST_LABELS))
        self.figure.x_range.update(start=left, end=right)
        self.figure.y_range.update(start=len(gauges), end=0)
        self._ticker.ticks = [k + 0.5 for k in range(len(gauges))] * (len(gauges) <= _MOST_LABELS)
        dated = [
            (k, flag) for k, each in enumerate(report.stations if report else ()) for flag in each.flags if flag.start
        ]
        starts, ends = (
            np.array([getattr(flag, side) for _, flag in dated], "datetime64[D]") for side in ("start", "end")
        )
        rows = np.array([k for k, _ in dated], float)
        self._flags.data = {
            "left": milliseconds(starts),
            "right": milliseconds(ends + DAY),
            "top": rows + 0.2,
            "bottom": rows + 0.8,
        }

    def shade(self, used: Sequence[bool], years: tuple[int, int]) -> None:
        """Pale the other gauges and years."""
        pale, span = self._band([k for k, chosen in enumerate(used) if not chosen]), self.figure.x_range
        first, last = milliseconds(np.array([years[0] - 1970, years[1] - 1969], "datetime64[Y]")).tolist()
        for left, right in ((span.start, max(first, span.start)), (min(last, span.end), span.end)):
            for side, value in zip(_SIDES, (left, right, 0, len(used)), strict=True):
                pale[side] = [*pale[side], value]
        self._pale.data = pale

    def point_at(self, gauge: int) -> None:
        """Outline one gauge's row."""
        self._focus.data = self._band([gauge])
