"""What the browser does for the map by itself: keeping its shape true, and keeping its scale bar right."""

from typing import Any

from bokeh.models import (
    CustomJS,
    CustomJSTickFormatter,
    MercatorTicker,
    PanTool,
    Range1d,
    ResetTool,
    ScaleBar,
    WheelZoomTool,
)

from dashboard.plots import theme
from dashboard.plots.maps.basemap import surroundings
from dashboard.plots.maps.frame import EARTH_METRES, MapFrame, project

# An untouched map shows the whole network. One that was moved keeps its centre and its height.
_KEEP_SHAPE = """
const {inner_width: width, inner_height: height, x_range: x, y_range: y} = plot
if (!width || !height) return
const [left, bottom, right, top] = home
const whole = Math.max((right - left) / width, (top - bottom) / height)
const span = (middle, size) => [middle - size / 2, middle + size / 2]
const untouched = x.reset_start == null || (x.start == x.reset_start && y.start == y.reset_start)
const [x0, x1] = span((left + right) / 2, whole * width), [y0, y1] = span((bottom + top) / 2, whole * height)
x.setv({reset_start: x0, reset_end: x1})
y.setv({reset_start: y0, reset_end: y1})
const [start, end] = untouched ? [x0, x1] : span((x.start + x.end) / 2, (y.end - y.start) / height * width)
x.setv({start, end})
if (untouched) y.setv({start: y0, end: y1})
"""

# Mercator stretches by 1/cos(latitude), so the bar measures a range that is shrunk back at the map's centre.
_TRUE_SCALE = """
ground.end = (x.end - x.start) / Math.cosh((y.start + y.end) / 2 / radius)
"""

_DEGREES = """
const angle = sides == "NS" ? Math.atan(Math.sinh(tick / radius)) : tick / radius
const degrees = Number((((angle * 180 / Math.PI + 540) % 360) - 180).toFixed(3))
return `${Math.abs(degrees)}°${degrees == 0 ? "" : sides[degrees > 0 ? 0 : 1]}`
"""


def fit_viewport(figure: Any, frame: MapFrame) -> None:
    """Give a figure its ranges, tools and scale bar."""
    left, bottom, right, top = frame.bounds
    west, south, east, north = surroundings(frame)
    x_limits, y_limits = (tuple(map(float, pair)) for pair in project([south, north], [west, east]))
    x = figure.x_range = Range1d(left, right, bounds=x_limits, min_interval=500)
    y = figure.y_range = Range1d(bottom, top, bounds=y_limits)
    figure.match_aspect = False
    keep_shape = CustomJS(args={"plot": figure, "home": frame.bounds}, code=_KEEP_SHAPE)
    for size in ("inner_width", "inner_height"):
        figure.js_on_change(size, keep_shape)

    for axis, sides, dimension in ((figure.xaxis, "EW", "lon"), (figure.yaxis, "NS", "lat")):
        axis.ticker = MercatorTicker(dimension=dimension)
        axis.formatter = CustomJSTickFormatter(args={"sides": sides, "radius": EARTH_METRES}, code=_DEGREES)

    ground = Range1d(0, right - left)
    true_scale = CustomJS(args={"ground": ground, "x": x, "y": y, "radius": EARTH_METRES}, code=_TRUE_SCALE)
    for axis in (x, y):
        axis.js_on_change("start", true_scale)
        axis.js_on_change("end", true_scale)
    look = {"label_text_font": theme.FONT, "label_text_font_size": "11px", "bar_line_color": theme.INK}
    box = {"background_fill_alpha": 0.7, "border_line_color": None, "padding": 5}
    figure.add_layout(ScaleBar(range=ground, unit="m", location="bottom_left", bar_length=0.18, **look, **box))

    zoom = WheelZoomTool(zoom_on_axis=False)
    figure.toolbar.update(tools=[PanTool(), zoom, ResetTool()], active_scroll=zoom, active_drag="auto")
    figure.update(toolbar_location="right", toolbar_inner=True)
