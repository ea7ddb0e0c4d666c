"""Input fields that say what is wrong with what was typed, and keep the last good value meanwhile."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.words.language import current_voice, depth, depth_in_mm, number, told
from engine import PluviscopeError
from engine.base.wording import say

FULL_WIDTH: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (6, 4)}
COMPACT = {"size": "small", **FULL_WIDTH}
_SMALL_LABEL = ":host .MuiFormLabel-root { font-size: 0.85rem; }"
_SMALL_HELP = {"& .MuiFormHelperText-root": {"mx": 0, "fontSize": 11.5, "lineHeight": 1.25}}


def parse_number(typed: str) -> float:
    """A finite number, with a point or a comma for its decimal mark."""
    try:
        value = float(typed.strip().replace("−", "-").replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise PluviscopeError(say("Type a number, such as {example:g}.", example=2.5))
    return value


class NumberField(pn.viewable.Viewer):
    """Passes a typed number to `accept` on Enter or on leaving the field. `accept` may raise to refuse it."""

    def __init__(self, label: str, value: float | None, accept: Callable[[float], None], **options: Any) -> None:
        super().__init__()
        self._accept, self._showing = accept, False
        self.widget = pmui.TextInput(label=label, sx=_SMALL_HELP, **{**COMPACT, **options})
        self.show(value)
        self.widget.param.watch(self._typed, "value")

    def __panel__(self) -> pmui.TextInput:
        return self.widget

    def show(self, value: float | None) -> None:
        """Display a value that was set elsewhere."""
        self._showing = True
        try:
            self.widget.param.update(
                value="" if value is None else number(value, ".7g"), error_state=False, helper_text=""
            )
        finally:
            self._showing = False

    def _typed(self, event: Any) -> None:
        if self._showing:
            return
        try:
            self._accept(parse_number(event.new))
        except PluviscopeError as error:
            self.widget.param.update(error_state=True, helper_text=told(str(error)))
        else:
            self.widget.param.update(error_state=False, helper_text="")


class Picker(pn.viewable.Viewer):
    """A drop-down whose options change. If the chosen one is renamed, the browser must be sent a new widget."""

    value = param.Parameter(doc="The chosen option's value.")

    def __init__(self, label: str, **look: Any) -> None:
        super().__init__()
        self._label, self._look, self.options = label, look, dict[str, Any]()
        self._slot = pn.Column(sizing_mode=None if "width" in look else "stretch_width")

    def __panel__(self) -> pn.Column:
        return self._slot

    def offer(self, options: dict[str, Any], value: Any = None) -> None:
        """Unless a value is given, it keeps its own if that is still among the options."""
        if value is None:
            value = self.value if self.value in options.values() else next(iter(options.values()))
        before, self.options = self.options, options
        labels = [[label for label, each in offered.items() if each == value] for offered in (before, options)]
        if not before or (value == self._slot[0].value and labels[0] != labels[1]):
            select = pmui.Select(label=self._label, options=options, value=value, **self._look)
            select.param.watch(lambda event: setattr(self, "value", event.new), "value")
            self._slot.objects = [select]
        elif options != before:
            self._slot[0].param.update(options=options, value=value)
        self._slot[0].value = self.value = value


def _in_inches(start: float, end: float, step: float) -> tuple[float, float, float]:
    """A slider's span, on round numbers."""
    return float(f"{depth(start):.1g}"), math.ceil(10 * depth(end)) / 10, float(f"{depth(step):.1g}")


class Sliders(pn.viewable.Viewer):
    """Numbers by name, each with its start, end and step. `changed` is called when a slider is let go.

    Those named in `rain` are given and returned in millimetres, and shown in the visitor's unit.
    """

    def __init__(
        self,
        spans: Mapping[str, tuple[float, float, float]],
        labels: Mapping[str, str],
        changed: Callable[[], None],
        rain: Collection[str] = (),
    ) -> None:
        super().__init__()
        look = {**COMPACT, "margin": (2, 12, 0, 8), "stylesheets": [_SMALL_LABEL]}
        self._inches = {name for name in spans if name in rain and current_voice().inches}
        spans = {**spans, **{name: _in_inches(*spans[name]) for name in self._inches}}
        self._sliders = {
            name: pmui.FloatSlider(label=labels[name], start=start, end=end, step=step, value=start, **look)
            for name, (start, end, step) in spans.items()
        }
        for slider in self._sliders.values():
            slider.format = "0.[000]" if slider.step < 0.01 else "0.[00]"
            slider.param.watch(self._released, "value_throttled", onlychanged=False)
        self._changed, self._showing = changed, False
        self.column = pn.Column(*self._sliders.values(), sizing_mode="stretch_width", margin=(6, 0))

    def __panel__(self) -> pn.Column:
        return self.column

    @property
    def values(self) -> dict[str, float]:
        """As they stand."""
        shown = {name: float(slider.value) for name, slider in self._sliders.items()}
        return shown | {name: depth_in_mm(shown[name]) for name in self._inches}

    def show(self, values: Mapping[str, Any]) -> None:
        """Move them, without calling `changed`."""
        for name, slider in self._sliders.items():
            self._set(slider, self._as_shown(name, float(f"{values[name]:.3g}")))

    def move(self, name: str, value: float) -> None:
        """The same for one, if there is such a slider and it reaches the value."""
        value = self._as_shown(name, value)
        if (slider := self._sliders.get(name)) is not None and slider.start <= value <= slider.end:
            self._set(slider, value)

    def _as_shown(self, name: str, value: float) -> float:
        return max(float(depth(value)), self._sliders[name].start) if name in self._inches else value

    def _released(self, _event: object) -> None:
        if not self._showing:
            self._changed()

    def _set(self, slider: pmui.FloatSlider, value: float) -> None:
        """The browser would say nothing if a slider were let go at its last `value_throttled`."""
        self._showing = True
        try:
            with param.edit_constant(slider):
                slider.param.update(value=value, value_throttled=value)
        finally:
            self._showing = False

    def offer(self, names: Iterable[str], visible: bool) -> None:
        """Show or hide some."""
        for name in names:
            self._sliders[name].visible = visible
