"""The heading of a figure, and the credit that it is saved with."""

from collections.abc import Mapping
from html import escape
from typing import Any

from dashboard.plots import theme
from engine.base.source import Source

_CREDIT = "credit: "  # assets/page_tools.js looks for it


def caption(title: str, keys: Mapping[str, str]) -> str:
    """A figure's title, and the colour of each thing in it."""
    tints = {key: f"light-dark({tint}, {theme.ON_DARK.get(tint, tint)})" for key, tint in keys.items()}
    spans = (f'<span class="key"><i style="background:{tint}"></i>{escape(key)}</span>' for key, tint in tints.items())
    return f'<div class="caption"><h3>{escape(title)}</h3>{"".join(spans)}</div>'


def credit(part: Any, *sources: Source) -> None:
    """Name the data of a figure, or of all those in a layout. A saved picture prints the nearest such credit."""
    lines = (f"{'Simulated' if each.simulated else 'Data'}: {each.title}. {each.credit}".strip() for each in sources)
    others = [tag for tag in part.tags if not str(tag).startswith(_CREDIT)]
    part.tags = [*others, _CREDIT + " ".join(dict.fromkeys(lines))]
