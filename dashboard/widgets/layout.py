"""Rows, columns and buttons as the pages lay them out."""

import io
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.widgets.fields import COMPACT

EXPERT = "--pluviscope-expert"
"""A CSS variable that is `none` while presenting, and otherwise unset."""
SMALL_BUTTON = {"variant": "outlined", "size": "small", "margin": (0, 8, 8, 0)}
_FITTING_TYPE = ":host .MuiInputBase-root, :host .MuiFormLabel-root { font-size: min(1rem, 19px); }"


def narrow(width: int) -> dict[str, Any]:
    """The look of a control in a row of them."""
    return {**COMPACT, "sizing_mode": None, "width": width, "margin": (10, 12, 6, 0), "stylesheets": [_FITTING_TYPE]}


def stack(*parts: Any, **options: Any) -> pn.Column:
    """Parts from top to bottom."""
    return pn.Column(*parts, sizing_mode="stretch_width", **options)


def expert(*parts: Any, sizing_mode: str | None = "stretch_width") -> pn.Column:
    """Parts that presenting hides."""
    return pn.Column(*parts, sizing_mode=sizing_mode, styles={"display": f"var({EXPERT}, flex)"})


def bar(*parts: Any) -> pn.FlexBox:
    """Controls in a row that wraps."""
    return pn.FlexBox(*parts, align_items="center", sizing_mode="stretch_width")


def columns(*parts: Any) -> pn.FlexBox:
    """Parts side by side, which wrap on a narrow screen."""
    boxes = [stack(part, styles={"flex": "1 1 400px", "min-width": "0"}) for part in parts]
    return pn.FlexBox(*boxes, gap="8px 28px", sizing_mode="stretch_width")


def action(label: str) -> pmui.Button:
    """The button that starts a view's work."""
    return pmui.Button(label=label, disable_elevation=True, margin=(10, 12, 6, 0))


def tiles(*parts: Any) -> pn.FlexBox:
    """Small parts of one width, in as many rows as they need."""
    boxes = [stack(part, styles={"flex": "0 1 174px", "min-width": "0"}) for part in parts]
    return pn.FlexBox(*boxes, gap="0 12px", sizing_mode="stretch_width")


def fold(title: str, *parts: Any) -> pmui.Accordion:
    """Expert controls, one click away. They are sent to the browser when it is first opened."""
    look = {
        "display": f"var({EXPERT}, block)",
        "& .MuiAccordionDetails-root": {"p": 0},
        "& .MuiAccordionSummary-root": {"px": 0.5},
    }
    flat = {"elevation": 0, "disable_gutters": True, "sizing_mode": "stretch_width", "margin": (6, 0)}
    inside = stack()
    folded = pmui.Accordion((title, inside), title_variant="subtitle2", sx=look, **flat)
    folded.param.watch(lambda _: inside.objects or inside.extend(parts), "active")
    return folded


def download_bytes(label: str, filename: str, make: Callable[[], bytes], **options: Any) -> pmui.FileDownload:
    """A button that saves a file."""
    look = {"variant": "outlined", "size": "small", "margin": (10, 12, 6, 0), "sx": {"textTransform": "none"}}
    return pmui.FileDownload(label=label, filename=filename, callback=lambda: io.BytesIO(make()), **look | options)


def download(label: str, filename: str, make_text: Callable[[], str]) -> pmui.FileDownload:
    """A button that saves a CSV file, with the mark by which spreadsheets know UTF-8."""
    return download_bytes(label, filename, lambda: make_text().encode("utf-8-sig"))
