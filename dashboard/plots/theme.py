"""The colours and type that all figures share."""

import math
from functools import cache
from typing import Any

from bokeh import palettes

from engine.heavy_rain.results.maps import COUNT, UNCERTAINTY

NAVY, BLUE, ORANGE, INK, GREY, RULE = "#12405c", "#1b7fa8", "#e8912d", "#1d2b36", "#566875", "#e3e9ee"
PALE_BLUE, MARK = "#b9dbe9", "#e0245e"
LAND, SEA, SHORE, RIVER, BORDER = "#eeece7", "#d3e3ee", "#6f93ab", "#5b9bc4", "#5d5266"
SERIES = (BLUE, ORANGE, "#6cc5a3", "#b03a48")
MARKERS = ("circle", "triangle", "square", "diamond")
VIOLET = "#8e62b5"
WIND = palettes.interp_palette(("#8fb8cc", BLUE, "#f2c53d", ORANGE, MARK, "#5a1a6b"), 255)
GLOW = tuple(f"{tint}{min(5 * k, 215):02x}" for k, tint in enumerate(palettes.Inferno256[245:40:-1]))
"""For a layer over the map, which shows through where it is low."""
NIGHT, SKY, EMPTY, GAP = "#10171e", "#8ccbe8", "#eef1f4", "#d5dbe0"
ON_DARK = {INK: "#e6edf3", GREY: "#a3b3c0", PALE_BLUE: "#27506a", "white": NIGHT, EMPTY: "#1d2a35", GAP: "#3a4854"}
"""What a chart's colours become in the dark theme. Maps stay as they are."""
FONT = "Roboto, Helvetica, Arial, sans-serif"
_RAIN = "#fdf3a7", "#c5e08a", "#7cc7a0", "#3da8b8", "#2a7cb8", "#35509f", "#3f2a72"
_DOUBT = "#fef3d9", "#fbc390", "#ee8c87", "#c85a94", "#8d3d96", "#47246f"
_OTHER = "#fff6cc", "#fdd276", "#f59a45", "#dc5f38", "#a93245", "#661c48"


@cache
def _ramp(stops: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(palettes.interp_palette(stops, 255))


def colour_scale(layer: str, scale: str, low: float, high: float) -> dict[str, Any]:
    """The palette and limits for values from `low` to `high`: light to dark, brown to green, or round the calendar."""
    if scale == "diverging":
        most = max(-low, high, 1)
        return {"palette": _ramp(palettes.BrBG11[-2:0:-1]), "low": -most, "high": most}
    if scale == "cyclic":
        import colorcet  # slow to import

        low, high = math.floor(low - 0.5) + 0.5, math.floor(high - 0.5) + 1.5
        colours = (
            colorcet.b_cyclic_protanopic_deuteranopic_bwyk_16_96_c31 if high - low > 9 else palettes.Viridis256[40:]
        )
        return {"palette": list(colours), "low": low, "high": high}
    room = max(0.02 * abs(high) - (high - low), 0) / 2  # a layer that hardly varies must not look as if it did
    stops = _DOUBT if layer.endswith(UNCERTAINTY) else _RAIN if layer in (COUNT, "return_level") else _OTHER
    return {"palette": _ramp(stops), "low": low - room, "high": high + room if low or high else 1}


def style_axes(figure: Any) -> None:
    """Quiet axes and grid."""
    for axis in figure.axis:
        axis.update(axis_line_color=RULE, major_tick_line_color=RULE, minor_tick_line_color=None)
        axis.update(major_label_text_font=FONT, major_label_text_font_size="11px", major_label_text_color=GREY)
        axis.update(axis_label_text_font=FONT, axis_label_text_font_size="11px", axis_label_text_color=GREY)
    figure.axis.axis_label_text_font_style = "normal"
    figure.xgrid.visible = False
    figure.ygrid.grid_line_color = RULE
    figure.outline_line_color = None
    figure.toolbar.logo = None
    for part in (*figure.axis, *figure.grid, figure.toolbar):
        part.syncable = False  # the page's theme restyles these in the browser, which the server need not hear of
