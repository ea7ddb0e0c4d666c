"""A player with what goes with it: the chosen point's rain, and the files to take away."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import HoverTool

import engine
from dashboard.plots import theme
from dashboard.plots.captions import caption
from dashboard.plots.charts.chart import Chart
from dashboard.plots.fields.animation import as_gif
from dashboard.plots.fields.player import Player, Reel, make_reel
from dashboard.session.ticks import Latest, on_next_tick
from dashboard.widgets.layout import bar, download, download_bytes
from dashboard.words import exports, markup, rain_words
from engine.base.arrays import Array


class Hyetograph(Chart):
    """The rain at one point: the first field as bars, and a second as a line."""

    def __init__(self, name: str) -> None:
        super().__init__(name, "mm/h", 170, x_axis_label="hours from the first frame")
        self._rain = self._source("rain", "hours", "until", "first", "second")
        bars = self.figure.quad(
            "hours", "until", "first", 0, source=self._rain, color=theme.BLUE, alpha=0.8, line_color=None
        )
        self.figure.step("hours", "second", source=self._rain, mode="after", color=theme.ORANGE, line_width=2)
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips="@first{0.0} mm/h", mode="vline"))

    def show(self, title: str, series: dict[str, Array], step_hours: float) -> None:
        """Each series' key gives its total."""
        first, *others = series.values()
        hours, second = step_hours * np.arange(len(first)), others[0] if others else np.full(len(first), np.nan)
        self._rain.data = {"hours": hours, "until": hours + step_hours, "first": first, "second": second}
        self._frame(0, hours[-1] + step_hours, np.nan_to_num([first, second]))
        totals = (f"{name}: {step_hours * np.nansum(rain):.1f} mm".lstrip(": ") for name, rain in series.items())
        self._caption.object = caption(title, dict(zip(totals, theme.SERIES, strict=False)))


class Screen:
    """`player`, `hyetograph`, `downloads` and `problem` are for a view to lay out."""

    def __init__(self, name: str, shown: Callable[[], None] = lambda: None) -> None:
        self.fields: dict[str, engine.Field] = {}
        self.player = Player(sizing_mode="stretch_width", margin=0, css_classes=[f"pluviscope-{name}-player"])
        self.hyetograph, self.problem = Hyetograph(f"{name}-point"), markup.pane(name=f"{name}-problem")
        self.downloads = bar(
            download_bytes("Field as NetCDF", "rain-field.nc", lambda: exports.written(engine.save_field, self.last)),
            download_bytes("Animation (GIF)", "rain-field.gif", lambda: as_gif(self.last)),
            download("Point as CSV", "rain-at-point.csv", self._point_csv),
        )
        self._making, self._shown = Latest(self._load, self._refuse), shown
        self._chosen_on: engine.Lattice | None = None
        self.player.param.watch(self._moved, "point")
        self._redraw, self._placing = on_next_tick(self._draw_point), False

    @property
    def last(self) -> engine.Field:
        """The simulation, where there is one."""
        return list(self.fields.values())[-1]

    def show(self, simulate: Callable[[], dict[str, engine.Field]], **ground: Any) -> None:
        """Make the fields off the event loop. A refusal leaves the last ones playing."""
        self._making.run(lambda: make_reel(simulate(), **ground))

    def _refuse(self, words: str) -> None:
        self.problem.object = markup.notices("error", [words])

    def _load(self, reel: Reel) -> None:
        """Until a point is chosen on this grid, it is a wet one near the middle."""
        self.fields, self.problem.object = reel.fields, ""
        first = next(iter(reel.fields.values()))
        grid, point = first.lattice, self.player.point
        if grid != self._chosen_on:
            row, column = np.ogrid[-1 : 1 : grid.rows * 1j, -1 : 1 : grid.columns * 1j]
            weight = (np.nan_to_num(first.total) + 1e-3) * np.exp(-6 * (row**2 + column**2))
            point = list(map(int, np.unravel_index(weight.argmax(), weight.shape)))
        self._placing = True
        self.player.param.update(reel=reel.packed, point=point)
        self._placing = False
        self._draw_point()
        self._shown()

    def _moved(self, _event: Any) -> None:
        if self.fields and not self._placing:
            self._chosen_on = self.last.lattice
            self._redraw()

    def _series(self) -> tuple[str, dict[str, Array]]:
        grid = self.last.lattice
        row, column = np.clip(self.player.point, 0, (grid.rows - 1, grid.columns - 1))
        east, north = grid.x[column] - grid.centre_km[0], grid.y[row] - grid.centre_km[1]
        sides = (east, "WE"), (north, "SN")
        return ", ".join(f"{rain_words.days(abs(km))} km {letters[int(km > 0)]}" for km, letters in sides), {
            name: each.rain[:, row, column] for name, each in self.fields.items()
        }

    def _draw_point(self) -> None:
        where, series = self._series()
        named = series if len(series) > 1 else {"": next(iter(series.values()))}
        self.hyetograph.show(f"Rain {where} of the middle", named, self.last.lattice.step_minutes / 60)

    def _point_csv(self) -> str:
        series, first = self._series()[1], next(iter(self.fields.values()))
        times = [""] * len(first.times) if first.source.simulated else map(str, first.times)
        rows = zip(first.minutes, times, *(each.astype(float).round(3) for each in series.values()), strict=True)
        return exports.as_csv(["minutes", "time", *(f"{name} (mm/h)" for name in series)], rows)


def beside(screen: Screen, *parts: Any, above: str = "262px") -> pn.FlexBox:
    """The player on the left, as large as the window allows with what is `above` it, and the parts on its right."""
    left = pn.Column(
        screen.player, styles={"flex": "3 1 340px", "min-width": "0", "max-width": f"max(100vh - {above}, 380px)"}
    )
    right = pn.Column(*parts, styles={"flex": "2 1 290px", "min-width": "0"})
    left.sizing_mode = right.sizing_mode = "stretch_width"
    return pn.FlexBox(left, right, gap="12px 24px", sizing_mode="stretch_width")
