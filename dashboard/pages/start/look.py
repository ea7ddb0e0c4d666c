"""The first screen's text, in its own style."""

from functools import cache
from typing import Any

import panel as pn

from dashboard import asset
from dashboard.words import markup


@cache
def _style_sheet() -> str:
    return asset("start.css").read_text(encoding="utf-8")


def pane(html: str = "", name: str = "", **options: Any) -> pn.pane.HTML:
    """`markup.pane`, with the styles of the headings and the drawings."""
    made = markup.pane(html, name, **options)
    made.stylesheets = [*made.stylesheets, _style_sheet()]
    return made
