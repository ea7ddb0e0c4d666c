"""The colours and type that all figures share."""

from typing import Any

from bokeh import palettes

from engine.heavy_rain.maps import COUNT, UNCERTAINTY

NAVY, BLUE, ORANGE, INK, GREY, RULE = "#12405c", "#1b7fa8", "#e8912d", "#1d2b36", "#566875", "#e3e9ee"
PALE_BLUE, MARK = "#b9dbe9", "#e0245e"
LAND, SEA, SHORE, RIVER = "#f4f2ec", "#dcebf3", "#7d9bad", "#9cc3da"
SERIES = (BLUE, ORANGE, "#5b9a4b", "#8e62b5")
_MONTHS = ("#3b5cc4", "#1ba3c6", "#35b779", "#c9cf3a", "#f0902d", "#d9486b", "#9048b0")
FONT = "Roboto, Helvetica, Arial, sans-serif"


def palette(layer: str, scale: str = "sequential") -> list[str]:
    """From light for little to dark for much; from brown for less to green for more; or round the calendar."""
    if scale == "diverging":
        return list(palettes.interp_palette(palettes.BrBG11[-2:0:-1], 255))
    if scale == "cyclic":
        return list(palettes.interp_palette([*_MONTHS, _MONTHS[0]], 252))
    layer = UNCERTAINTY if layer.endswith(UNCERTAINTY) else layer
    scales = {COUNT: palettes.Viridis256[25:], UNCERTAINTY: palettes.Magma256[40:]}
    return list(reversed(scales.get(layer, palettes.Plasma256)))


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
