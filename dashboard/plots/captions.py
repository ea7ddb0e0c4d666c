"""The heading of a figure."""

from collections.abc import Mapping
from html import escape

from dashboard.plots import theme


def caption(title: str, keys: Mapping[str, str]) -> str:
    """A figure's title, and the colour of each thing in it."""
    tints = {key: f"light-dark({tint}, {theme.ON_DARK.get(tint, tint)})" for key, tint in keys.items()}
    spans = (f'<span class="key"><i style="background:{tint}"></i>{escape(key)}</span>' for key, tint in tints.items())
    return f'<div class="caption"><h3>{escape(title)}</h3>{"".join(spans)}</div>'
