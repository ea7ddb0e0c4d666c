"""What the browser does for the map by itself: keeping its shape true, and keeping its scale bar right."""

from typing import Any

from bokeh.models import (
    AdaptiveTicker,
    CustomJS,
    CustomJSTickFormatter,
    MercatorTicker,
    MetricLength,
    PanTool,
    Range1d,
    ResetTool,
    ScaleBar,
    WheelZoomTool,
    ZoomInTool,
    ZoomOutTool,
)

from dashboard.plots import theme
from dashboard.plots.maps.frame import EARTH_METRES, MapFrame, project
from dashboard.words.rain_words import decimal_mark
from dashboard.words.town_words import sides

_DEGREE_STEPS = (project(0, [1, 2, 5])[0] / 1e5).tolist()

# An untouched map shows the whole network. One that was moved keeps its centre and its height.
_KEEP_SHAPE = """
const {inner_width: width, inner_height: height, x_range: x, y_range: y} = plot
if (!width || !height) return
const [left, bottom, right, top] = home
const whole = Math.max((right - left) / width, (top - bottom) / Math.max(height - 36, 1))  // clear of key and credit
const span = (middle, size) => [middle - size / 2, middle + size / 2]
const untouched = x.reset_start == null || (x.start == x.reset_start && y.start == y.reset_start)
const [x0, x1] = span((left + right) / 2, whole * width), [y0, y1] = span((bottom + top) / 2, whole * height)
x.setv({reset_start: x0, reset_end: x1})
y.setv({reset_start: y0, reset_end: y1})
const [start, end] = untouched ? [x0, x1] : span((x.start + x.end) / 2, (y.end - y.start) / height * width)
x.setv({start, end})
if (untouched) y.setv({start: y0, end: y1})
"""

# A step along x is shorter on the ground by cos(latitude), so the bar measures a range that is true at the centre.
_TRUE_SCALE = """
const middle = (y.start + y.end) / 2, degree = Math.PI / 180
const metres = in_degrees ? radius * degree * Math.cos(middle * degree) : 1 / Math.cosh(middle / radius)
ground.end = (x.end - x.start) * metres
"""

# The toolbar would run down the whole side. It wants room for one more button than it has, which is cut off again.
_BUTTONS = ":host(.bk-inner) { clip-path: inset(0 0 34px 0); height: %dpx !important; opacity: 0.9; }"

_DEGREES = """
const angle = upright ? Math.atan(Math.sinh(tick / radius)) : tick / radius
const degrees = Number((((angle * 180 / Math.PI + 540) % 360) - 180).toFixed(3))
return `${Math.abs(degrees)}°${degrees % 180 == 0 ? "" : sides[degrees > 0 ? 0 : 1]}`.replace(".", point)
"""


def add_scale_bar(figure: Any, in_degrees: bool = False) -> None:
    """To a figure whose axes are in the projection's metres, or else in degrees."""
    x, y = figure.x_range, figure.y_range
    ground = Range1d(0, 1, syncable=False)
    given = {"ground": ground, "x": x, "y": y, "radius": EARTH_METRES, "in_degrees": in_degrees}
    figure.js_on_change("inner_width", true_scale := CustomJS(args=given, code=_TRUE_SCALE))
    for axis in (x, y):
        axis.js_on_change("start", true_scale)
        axis.js_on_change("end", true_scale)
    look = {"label_text_font": theme.FONT, "label_text_color": theme.INK, "bar_line_color": theme.INK}
    look |= {"label_text_font_size": "11px", "background_fill_color": "white"}
    box = {
        "background_fill_alpha": 0.7,
        "border_line_color": None,
        "padding": 4,
        "label_standoff": 2,
        "margin": 20,
    }  # above the credit
    length = {"range": ground, "unit": "m", "dimensional": MetricLength(include=["m", "km"]), "bar_length": 0.14}
    figure.add_layout(ScaleBar(name="scale_bar", **length, location="bottom_left", **look, **box))


def add_buttons(figure: Any, *tools: Any) -> None:
    """Add tools to the short bar in a map's corner."""
    figure.add_tools(*tools)
    figure.toolbar.stylesheets = [_BUTTONS % (36 + 30 * sum(tool.visible for tool in figure.toolbar.tools))]


def fit_viewport(figure: Any, frame: MapFrame) -> None:
    """Give a figure its ranges, tools and scale bar."""
    left, bottom, right, top = frame.home
    west, south, east, north = frame.surroundings
    x_limits, y_limits = (tuple(map(float, pair)) for pair in project([south, north], [west, east]))
    figure.x_range = Range1d(left, right, bounds=x_limits, min_interval=500)
    figure.y_range = Range1d(bottom, top, bounds=y_limits)
    figure.match_aspect = False
    keep_shape = CustomJS(args={"plot": figure, "home": frame.home}, code=_KEEP_SHAPE)
    for size in ("inner_width", "inner_height"):
        figure.js_on_change(size, keep_shape)

    figure.xaxis.ticker = AdaptiveTicker(mantissas=_DEGREE_STEPS, desired_num_ticks=5)  # Mercator's end at 180°
    figure.yaxis.ticker = MercatorTicker(dimension="lat", desired_num_ticks=5)
    for axis, way in ((figure.xaxis, "EW"), (figure.yaxis, "NS")):
        given = {"upright": way == "NS", "sides": sides(way), "point": decimal_mark(), "radius": EARTH_METRES}
        axis.formatter = CustomJSTickFormatter(args=given, code=_DEGREES)

    add_scale_bar(figure)
    zoom = WheelZoomTool(zoom_on_axis=False, visible=False)
    figure.toolbar.update(tools=[PanTool(visible=False), zoom], active_scroll=zoom, active_drag="auto")
    add_buttons(figure, ZoomInTool(factor=0.4), ZoomOutTool(factor=0.4), ResetTool())
    figure.update(toolbar_location="right", toolbar_inner=True)
