"""A player with what goes with it: the chosen point's rain, and the files to take away."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh.models import HoverTool

import engine
from dashboard.plots import theme
from dashboard.plots.captions import caption, credit
from dashboard.plots.charts.chart import Chart
from dashboard.plots.fields.animation import as_gif
from dashboard.plots.fields.player import Player, Reel, make_reel
from dashboard.plots.fields.stage import Stage, frame_at
from dashboard.plots.maps.frame import unproject
from dashboard.plots.maps.lettering import town_columns
from dashboard.session.ticks import Latest, on_next_tick
from dashboard.widgets.layout import bar, download, download_bytes, stack
from dashboard.words import exports, markup, rain_words
from dashboard.words.language import depth, depth_unit, told, tr
from dashboard.words.town_words import from_town
from engine.base.arrays import Array

_LARGE_TOWNS = 8


class Hyetograph(Chart):
    """The rain at one point: the first field as bars, and a second as a line."""

    def __init__(self, name: str) -> None:
        super().__init__(name, unit := f"{depth_unit()}/h", 170, x_axis_label=tr("hours from the first frame"))
        self._rain = self._source("rain", "hours", "until", "first", "second")
        bars = self.figure.quad(
            "hours", "until", "first", 0, source=self._rain, color=theme.BLUE, alpha=0.8, line_color=None
        )
        self.figure.step("hours", "second", source=self._rain, mode="after", color=theme.ORANGE, line_width=2)
        self.figure.add_tools(HoverTool(renderers=[bars], tooltips="@first{0.0[0]} " + unit, mode="vline"))

    def show(self, title: str, series: dict[str, Array], step_hours: float) -> None:
        """Each series' key gives its total."""
        first, *others = series.values()
        hours, second = step_hours * np.arange(len(first)), others[0] if others else np.full(len(first), np.nan)
        self._rain.data = {"hours": hours, "until": hours + step_hours, "first": depth(first), "second": depth(second)}
        self._frame(0, hours[-1] + step_hours, depth(np.nan_to_num([first, second])))
        depths = {
            name: tr("total {total:.1f mm}", total=step_hours * np.nansum(rain))
            if np.isfinite(rain).any()
            else tr("no data")
            for name, rain in series.items()
        }
        totals = (f"{told(name)}: {total}".lstrip(": ") for name, total in depths.items())
        self._caption.object = caption(title, dict(zip(totals, theme.SERIES, strict=False)))


class Setting(NamedTuple):
    """What a field's map shows of its region: gauges by name, an outline, and the place whose rain is shown first."""

    gauges: dict[str, tuple[float, float]] | None = None
    outline: Array | None = None
    place: tuple[float, float] | None = None

    @classmethod
    def of(cls, names: Sequence[str], latitude: Array, longitude: Array, *rest: Any) -> "Setting":
        """With gauges that are given as columns."""
        places = zip(names, latitude, longitude, strict=True)
        return cls({tr("Gauge {name}", name=name): (y, x) for name, y, x in places}, *rest)


class Screen:
    """`player`, `hyetograph`, `downloads` and `problem` are for a view to lay out."""

    def __init__(self, name: str, shown: Callable[[], None] = lambda: None) -> None:
        self.fields: dict[str, engine.Field] = {}
        self._name, self._controls = name, Player(sizing_mode="stretch_width", margin=0)
        self._maps = pn.FlexBox(gap="0 12px", sizing_mode="stretch_width")
        self.player = stack(self._maps, self._controls, css_classes=[f"pluviscope-{name}-player"])
        self.hyetograph, self.problem = Hyetograph(f"{name}-point"), markup.pane(name=f"{name}-problem")
        self.downloads = bar(
            download_bytes(
                tr("Field as NetCDF"), "rain-field.nc", lambda: exports.written(engine.save_field, self.last)
            ),
            download_bytes(tr("Animation (GIF)"), "rain-field.gif", lambda: as_gif(self.last)),
            download(tr("Point as CSV"), "rain-at-point.csv", self._point_csv),
        )
        self.above = "300px"
        """How much of the window's height the maps leave to the rest."""
        self._making, self._shown = Latest(self._load, self._refuse), shown
        self._built: tuple[object, ...] = ()
        self._point, self._clicked, self._setting = (0.0, 0.0, ""), False, Setting()
        self._columns: list[pn.Column] = []
        self._controls.param.watch(on_next_tick(self._place_maps), "ready")
        self._redraw = on_next_tick(self._draw_point)

    @property
    def last(self) -> engine.Field:
        """The simulation, where there is one."""
        return list(self.fields.values())[-1]

    def show(self, simulate: Callable[[], dict[str, engine.Field]], setting: Setting | None = None) -> None:
        """Make the fields off the event loop. A refusal leaves the last ones playing.

        Their titles are English, from `say`, since they also head the columns of the CSV file.
        """
        self._making.run(lambda: (make_reel(simulate()), setting or Setting()))

    def _refuse(self, words: str) -> None:
        self.problem.object = markup.notices("error", [words])

    def _build(self, reel: Reel, outline: Array | None) -> None:
        self._stage = Stage(self._name, reel.site, len(reel.fields), outline, self._choose)
        self._titles, self._clicked = [markup.pane() for _ in reel.fields], False
        size = {"height": f"min(max(100vh - {self.above}, 380px), {110 // len(reel.fields)}vw + 150px)"}
        for figure in self._stage.figures:
            figure.update(sizing_mode="stretch_width", styles=size)
        self._columns = [
            stack(
                title,
                pn.pane.Bokeh(figure, sizing_mode="stretch_width", margin=0),
                styles={"flex": "1 1 280px", "min-width": "0"},
            )
            for title, figure in zip(self._titles, self._stage.figures, strict=True)
        ]
        self._place_maps()

    def _place_maps(self) -> None:
        """A browser that is still building the view would miss them, and never show a map."""
        if self._controls.ready:
            self._maps.objects = self._columns

    def _load(self, made: tuple[Reel, Setting]) -> None:
        (reel, setting), before = made, self._setting
        self.fields, self._setting, self.problem.object = reel.fields, setting, ""
        if self._built != (built := (reel.site, len(reel.fields))) or setting.outline is not before.outline:
            self._built = built
            self._build(reel, setting.outline)
        for pane, title, figure in zip(self._titles, self.fields, self._stage.figures, strict=True):
            pane.object = caption(told(title), {})
            credit(figure, self.fields[title].source)
        credit(self.hyetograph.figure, *(field.source for field in self.fields.values()))
        gauges = setting.gauges or {}
        self._stage.show_gauges(list(gauges), *frame_at(reel.site).project(*np.reshape([*gauges.values()], (-1, 2)).T))
        self._controls.play(reel, self._stage)
        if not self._clicked or setting.place != before.place:
            self._point, self._clicked = self._first_point(), False
        self._draw_point()
        self._shown()

    def _first_point(self) -> tuple[float, float, str]:
        """The setting's place; or else the wettest of the large towns; or else a wet point near the middle."""
        site, total = self._stage.site, np.nan_to_num(next(iter(self.fields.values())).total)
        if site.placed:
            frame = frame_at(site)
            if self._setting.place and site.pixel_at(*(xy := [*map(float, frame.project(*self._setting.place))])):
                return xy[0], xy[1], ""
            towns = zip(*(list(town_columns(frame)[key]) for key in ("x", "y", "name")), strict=True)
            large = [(total[at], x, y, name) for x, y, name in towns if (at := site.pixel_at(x, y))][:_LARGE_TOWNS]
            if large and max(large)[0] > 0:
                _, x, y, name = max(large)
                return float(x), float(y), name
        row, column = np.ogrid[-1 : 1 : site.rows * 1j, -1 : 1 : site.columns * 1j]
        weight = (total + 1e-3) * np.exp(-6 * (row**2 + column**2))
        return *site.middle_of(*map(int, np.unravel_index(weight.argmax(), weight.shape))), ""

    def _choose(self, x: float, y: float, name: str) -> None:
        self._point, self._clicked = (x, y, name), True
        self._redraw()

    def _series(self) -> dict[str, Array]:
        """Outside the field it is all missing."""
        at = self._stage.site.pixel_at(*self._point[:2])
        return {name: each.rain[:, *at] if at else np.nan * each.minutes for name, each in self.fields.items()}

    def _where(self) -> str:
        (x, y, name), site = self._point, self._stage.site
        latitude, longitude = map(float, unproject(x, y))
        if name or (site.placed and (name := from_town(latitude, longitude, wait=False))):
            return name
        km = self.last.lattice.pixel_km / site.pixel
        east, north = (km * (at - sum(ends) / 2) for at, ends in zip((x, y), site.edges, strict=True))
        across, up = (rain_words.days(abs(far)) for far in (east, north))
        across = tr("{km} km east", km=across) if east > 0 else tr("{km} km west", km=across)
        up = tr("{km} km north", km=up) if north > 0 else tr("{km} km south", km=up)
        return tr("{across} and {up} of the middle", across=across, up=up)

    def _draw_point(self) -> None:
        series, where, step = self._series(), self._where(), self.last.lattice.step_minutes / 60
        named = series if len(series) > 1 else {"": next(iter(series.values()))}
        inside = self._stage.site.pixel_at(*self._point[:2])
        self._stage.show_mark(*self._point[:2], self._point[2] or where * (" km " not in where))
        self.hyetograph.show(
            tr("Rain at a point: {place}", place=where)
            if inside
            else tr("Outside the dashed square: {place}", place=where),
            named,
            step,
        )

    def _point_csv(self) -> str:
        series, first = self._series(), next(iter(self.fields.values()))
        times = [""] * len(first.times) if first.source.simulated else map(str, first.times)
        rows = zip(first.minutes, times, *(each.astype(float).round(3) for each in series.values()), strict=True)
        return exports.as_csv(["minutes", "time", *(f"{name} (mm/h)" for name in series)], rows)


def beside(screen: Screen, *parts: Any, above: str = "13.5rem") -> pn.FlexBox:
    """The player on the left, as large as the window allows with what is `above` it, and the parts on its right."""
    screen.above = above
    left = stack(
        screen.player, styles={"flex": "3 1 340px", "min-width": "0", "max-width": f"max(100vh - {above}, 380px)"}
    )
    right = stack(*parts, styles={"flex": "2 1 290px", "min-width": "0"})
    return pn.FlexBox(left, right, gap="12px 24px", sizing_mode="stretch_width")
