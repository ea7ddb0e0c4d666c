"""The map of a basin: tracks coloured by wind, or the intensity of births on one day."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, HoverTool, LinearColorMapper
from scipy.ndimage import zoom

from dashboard.plots import theme
from dashboard.plots.maps.frame import MapFrame, project, unproject
from dashboard.plots.maps.map_figure import add_colour_bar, dot_at, map_figure
from dashboard.words.language import number, tr
from engine import Stations, Tracks
from engine.base.arrays import Array
from engine.cyclones.tracks import Storm
from engine.cyclones.window import Window
from engine.spatial.grids import cell_centres

_KNOTS = 20, 150
_COLUMNS, _ROWS = 72, 40


@lru_cache(maxsize=2)
def basin_frame(tracks: Tracks) -> MapFrame:
    """A view of nearly all births and most of the tracks. Visitors share it, and so its ground."""
    latitude, longitude = (
        np.concatenate([getattr(s, name) for s in tracks.storms]) for name in ("latitude", "longitude")
    )
    window = Window.around(latitude, longitude)
    longitude = window.west + (longitude - window.west) % 360
    (west, east), (south, north) = np.quantile(longitude, [0.005, 0.98]), np.quantile(latitude, [0.005, 0.97])
    middle = Stations(("",), ("",), np.array([(south + north) / 2]), np.array([(west + east) / 2]))
    shift = float(middle.centre[1] - (west + east) / 2)
    return MapFrame(middle, (west + shift - 4, max(south - 6, -80), east + shift + 10, min(north + 3, 80)))


class StormMap:
    """Rendered once for a basin. After that only its data sources change."""

    def __init__(self, frame: MapFrame, on_storm: Callable[[int], None]) -> None:
        self._frame, self._on_storm = frame, on_storm
        self.figure = plot = map_figure(frame, "storm_map")
        wind = LinearColorMapper(palette=theme.WIND, low=_KNOTS[0], high=_KNOTS[1], nan_color=theme.GREY)
        self._glow = LinearColorMapper(palette=theme.GLOW, low=0, high=1)
        self._layer = ColumnDataSource({key: [] for key in ("intensity", "x", "y", "dw", "dh")}, name="intensity")
        self._image = plot.image("intensity", "x", "y", "dw", "dh", source=self._layer, color_mapper=self._glow)
        self._edge = ColumnDataSource({"x": [], "y": []}, name="window")
        plot.line("x", "y", source=self._edge, color=theme.GREY, line_dash="dashed")
        self._tracks, self._chosen = (ColumnDataSource(self._segments([]), name=n) for n in ("tracks", "chosen_track"))
        self._births = ColumnDataSource({"x": [], "y": [], "storm": [], "formed": [], "peak": []}, name="births")
        ends, by_wind = ("x", "y", "next_x", "next_y"), {"field": "wind_knots", "transform": wind}
        self._lines = plot.segment(*ends, source=self._tracks, line_color=by_wind)
        self._dots = plot.scatter("x", "y", source=self._births, color=theme.INK, line_color=None, alpha=0.7)
        for colour, width in ((theme.INK, 6.5), (by_wind, 4)):
            plot.segment(*ends, source=self._chosen, line_color=colour, line_width=width, line_cap="round")
        self._link = ColumnDataSource({"x": [], "y": []}, name="likeliest_parent")
        plot.line("x", "y", source=self._link, color=theme.INK, line_width=1.5, line_dash="dotted")
        plot.scatter("x", "y", source=self._link, size=10, fill_color=theme.LAND, line_color=theme.INK, line_width=2)
        rows = [(tr("Storm"), "@storm"), (tr("Formed on"), "@formed"), (tr("Peak wind"), "@peak")]
        plot.add_tools(HoverTool(renderers=[self._dots], tooltips=rows, visible=False))
        self._wind_bar, self._glow_bar = (
            add_colour_bar(plot, wind, "wind_bar"),
            add_colour_bar(plot, self._glow, "glow_bar"),
        )
        self._wind_bar.title, self._glow_bar.title = tr("Wind (knots)"), tr("New storms in 30 days on a million km²")
        self._owners = np.empty(0, int)
        plot.on_event(Tap, self._tapped)

    def _segments(self, storms: Sequence[Storm]) -> dict[str, Array]:
        """From each record to the next, with the strongest winds last, and so on top."""
        rows = [np.empty((0, 6))]
        for k, storm in enumerate(storms):
            x, y = self._frame.project(storm.latitude, storm.longitude)
            own = np.column_stack([x[:-1], y[:-1], x[1:], y[1:], storm.wind[1:], np.full(len(x) - 1, k)])
            rows.append(own[np.abs(np.diff(x)) < 1e7])  # not across the back of the map
        table = np.vstack(rows).astype(np.float32)
        table = table[np.argsort(np.nan_to_num(table[:, 4]), kind="stable")]
        return dict(zip(("x", "y", "next_x", "next_y", "wind_knots", "storm"), table.T.copy(), strict=True))

    def _tapped(self, event: Tap) -> None:
        """A birth's dot comes before another storm's track."""
        births, tracks = self._births.data, self._tracks.data
        if len(self._owners) and (dot := dot_at(self.figure, event, births["x"], births["y"], 4)) is not None:
            self._on_storm(int(self._owners[dot]))
        elif len(tracks["x"]) and (dot := dot_at(self.figure, event, tracks["x"], tracks["y"], 12)) is not None:
            self._on_storm(int(self._owners[int(tracks["storm"][dot])]))

    def _birthplaces(self, storms: Sequence[Storm]) -> dict[str, Array]:
        places = self._frame.project([each.latitude[0] for each in storms], [each.longitude[0] for each in storms])
        return dict(zip("xy", places, strict=True))

    def show_tracks(self, storms: Sequence[Storm], shown: Array) -> None:
        """Draw the storms whose indices are `shown`."""
        self._owners, drawn = shown, [storms[k] for k in shown]
        self._tracks.data, few = self._segments(drawn), len(drawn) <= 40
        self._lines.glyph.update(line_width=2 if few else 0.9, line_alpha=0.9 if few else 0.6)
        self._dots.glyph.size = 7 if few else 3.5
        self._births.data = self._birthplaces(drawn) | {
            "storm": [each.label for each in drawn],
            "formed": [number(str(each.times[0]), "date") for each in drawn],
            "peak": [tr("{wind:.0f} knots", wind=each.peak) if each.peak >= 0 else tr("unknown") for each in drawn],
        }

    def show_chosen(self, storm: Storm | None, parent: Storm | None) -> None:
        """Pick out a storm, and join its birth to that of its likeliest parent."""
        self._chosen.data = self._segments([storm] if storm else [])
        self._link.data = self._birthplaces([each for each in (storm, parent) if each])

    def _corners(self, window: Window) -> tuple[Array, Array]:
        middle = (window.west + window.east) / 2
        shift = 360 * round((self._frame.stations.centre[1] - middle) / 360)
        return project([window.south, window.north], [window.west + shift, window.east + shift])

    def cells(self, window: Window) -> tuple[Array, Array]:
        """The latitudes and longitudes at which `show_intensity` wants its values."""
        x, y = self._corners(window)
        across, up = np.meshgrid(cell_centres(x[0], x[1], _COLUMNS), cell_centres(y[0], y[1], _ROWS))
        return unproject(across.ravel(), up.ravel())

    def show_intensity(self, window: Window, values: Array, top: float) -> None:
        """Paint the window, on a scale from 0 to `top`."""
        (left, right), (bottom, upper) = self._corners(window)
        pixels = zoom(values.reshape(_ROWS, _COLUMNS).astype(np.float32), 4, order=1, mode="nearest", grid_mode=True)
        self._layer.data = {
            "intensity": [pixels],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [upper - bottom],
        }
        self._edge.data = {"x": [left, right, right, left, left], "y": [bottom, bottom, upper, upper, bottom]}
        self._glow.high = top
        self._switch(True)

    def hide_intensity(self) -> None:
        """Leave only the tracks."""
        self._edge.data = {"x": [], "y": []}
        self._switch(False)

    def _switch(self, painted: bool) -> None:
        self._image.visible = self._glow_bar.visible = painted
        self._wind_bar.visible = not painted
