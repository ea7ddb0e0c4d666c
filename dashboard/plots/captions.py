"""The words around a figure: its heading, the credit that it is saved with, and those that Bokeh adds."""

from collections.abc import Mapping
from html import escape
from typing import Any

from dashboard.plots import theme
from dashboard.words.language import Voice, current_voice, month_name, number, told, tr
from engine.base.source import Source
from engine.base.wording import MONTH_NAMES

_CREDIT = "credit: "  # assets/page_tools.js looks for it


def caption(title: str, keys: Mapping[str, str]) -> str:
    """A figure's title, and the colour of each thing in it."""
    tints = {key: f"light-dark({tint}, {theme.ON_DARK.get(tint, tint)})" for key, tint in keys.items()}
    spans = (f'<span class="key"><i style="background:{tint}"></i>{escape(key)}</span>' for key, tint in tints.items())
    return f'<div class="caption"><h3>{escape(title)}</h3>{"".join(spans)}</div>'


def credit(part: Any, *sources: Source) -> None:
    """Name the data of a figure, or of all those in a layout. A saved picture prints the nearest such credit."""
    others = [tag for tag in part.tags if not str(tag).startswith(_CREDIT)]
    part.tags = [*others, _CREDIT + " ".join(dict.fromkeys(map(_credited, sources)))]


def _credited(source: Source) -> str:
    title = told(source.title)
    named = tr("Simulated: {title}.", title=title) if source.simulated else tr("Data: {title}.", title=title)
    return f"{named} {told(source.credit)}".strip()


def plot_words() -> dict[str, Any] | None:
    """What assets/local_plots.js needs for the visitor's language; None for English."""
    if current_voice().language == Voice().language:
        return None
    months = {name: month_name(k) for k, name in enumerate(MONTH_NAMES, 1)}
    months |= {name[:3]: month_name(k, short=True) for k, name in enumerate(MONTH_NAMES, 1)}
    tools = {"ZoomInTool": tr("Zoom in"), "ZoomOutTool": tr("Zoom out"), "ResetTool": tr("Reset the view")}
    tools |= {"PanTool": tr("Drag to move"), "WheelZoomTool": tr("Zoom with the wheel")}
    tools |= {"HoverTool": tr("Show values"), "SaveTool": tr("Save this plot as an image")}
    return {"decimal": number(0.5)[1], "group": number(1000, ",")[1], "months": months, "tools": tools}
