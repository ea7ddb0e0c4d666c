"""The choice of a radar window, and of what its files leave open."""

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.widgets.fields import COMPACT, NumberField
from dashboard.widgets.layout import fold
from dashboard.words import markup
from dashboard.words.language import told, tr
from engine.base.wording import say
from engine.cells.radar.window import USUAL_FRAMES

_TEXTS = {
    "first": say("From (HH:MM)"),
    "last": say("To (HH:MM)"),
    "variable": say("Rain variable"),
    "units": say("Its unit"),
}
_NUMBERS = {
    "size_km": say("Side (km)"),
    "pixel_km": say("Pixel (km)"),
    "x": say("Centre x (km)"),
    "y": say("Centre y (km)"),
}


class WindowFields(pn.viewable.Viewer):
    """Calls `changed` when its button is pressed."""

    def __init__(self, changed: Callable[[], None]) -> None:
        super().__init__()
        self._typed: dict[str, Any] = {}
        self._texts = {name: pmui.TextInput(label=told(label), **COMPACT) for name, label in _TEXTS.items()}
        self._numbers = {
            name: NumberField(told(label), None, lambda value, name=name: self._typed.update({name: value}))  # type: ignore[misc]
            for name, label in _NUMBERS.items()
        }
        self._apply = pmui.Button(label=tr("Use this window"), variant="outlined", **COMPACT)
        self._apply.on_click(lambda _: changed())
        self.reset()

    def __panel__(self) -> pn.Column:
        fields: dict[str, Any] = self._texts | self._numbers
        pairs = ("first", "last"), ("size_km", "pixel_km"), ("x", "y"), ("variable", "units")
        rows = [pn.Row(*(fields[name] for name in pair), sizing_mode="stretch_width") for pair in pairs]
        hint = tr(
            "The window is the part of the radar that is fitted. Left empty, it is the wettest {frames:d} frames, "
            "round the middle. The last two fields (--variable and --units) are for files that leave them open.",
            frames=USUAL_FRAMES,
        )
        return fold(tr("Window"), *rows, markup.pane(markup.text(hint, "quiet"), margin=(0, 4)), self._apply)

    def reset(self) -> None:
        """Back to the usual window."""
        self._typed = {"size_km": engine.Window.size_km, "pixel_km": engine.Window.pixel_km}
        for name, field in self._numbers.items():
            field.show(self._typed.get(name))
        self._texts["first"].value = self._texts["last"].value = ""

    def _text(self, name: str) -> str | None:
        return str(self._texts[name].value).strip() or None

    @property
    def chosen(self) -> engine.Window:
        """Half a centre counts as 0 for its other half."""
        typed = self._typed
        centre = (typed.get("x", 0.0), typed.get("y", 0.0)) if typed.keys() & {"x", "y"} else None
        return engine.Window(self._text("first"), self._text("last"), typed["size_km"], centre, typed["pixel_km"])

    @property
    def reading(self) -> dict[str, str | None]:
        """The variable and its unit."""
        return {name: self._text(name) for name in ("variable", "units")}
