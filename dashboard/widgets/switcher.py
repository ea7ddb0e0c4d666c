"""Views that take turns in one space."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

import panel as pn
import panel_material_ui as pmui

from dashboard.session.address import asked_for, write_link
from dashboard.session.ticks import on_next_tick, rearranging
from dashboard.words.language import told


class WithControls(NamedTuple):
    """A view that brings its own sidebar."""

    body: Any
    controls: Any


class Switcher:
    """A bar of `tabs` and their `body`. A view is built when it is first chosen, and is then kept.

    `controls` holds the chosen view's own controls or, if it has none, those that `usual` builds. The view's
    English name stands in the address under the key `link`, if one is given, unless it is the view `home`.
    """

    def __init__(
        self,
        views: Mapping[str, Callable[[], Any]],
        first: int = 0,
        usual: Callable[[], Any] = pn.Column,
        link: str = "",
        home: int = 0,
        **look: Any,
    ) -> None:
        self.names, location = [name.lower().replace(" ", "-") for name in views], pn.state.location

        def write() -> None:
            write_link(location, **{link: self.shown if self.tabs.active != home else None})

        first = self.names.index(asked_for(link)) if asked_for(link) in self.names else first
        self._builders, self._usual = list(views.values()), usual
        self._slots, self._sides = ([pn.Column(sizing_mode="stretch_width") for _ in views] for _ in range(2))
        self._shared = pn.Column(sizing_mode="stretch_width")
        self.tabs = pmui.TabMenu(items=[told(name) for name in views], active=first, **look)
        self.body = pn.Column(*self._slots, sizing_mode="stretch_width")
        self.controls = pn.Column(self._shared, *self._sides, sizing_mode="stretch_width")
        self._show()
        self.tabs.param.watch(on_next_tick(self._switch), "active")
        if link:
            self.tabs.param.watch(request := on_next_tick(write), "active")
            if first != home:
                request()

    @property
    def shown(self) -> str:
        """The name of the chosen view, as a link gives it."""
        return self.names[self.tabs.active]

    def go_to(self, name: str) -> None:
        """Choose the view of this name."""
        self.tabs.active = self.names.index(name)

    def _switch(self) -> None:
        with nullcontext() if self._slots[self.tabs.active].objects else rearranging(pn.state.curdoc):
            self._show()

    def _show(self) -> None:
        for index, (slot, side, build) in enumerate(zip(self._slots, self._sides, self._builders, strict=True)):
            slot.visible = side.visible = index == self.tabs.active
            if slot.visible and not slot.objects:
                view = build()
                slot.objects, side.objects = (
                    ([view.body], [view.controls]) if isinstance(view, WithControls) else ([view], [])
                )
        self._shared.visible = not self._sides[self.tabs.active].objects
        if self._shared.visible and not self._shared.objects:
            self._shared.objects = [self._usual()]
