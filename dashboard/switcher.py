"""Views that take turns in one space."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.ticks import on_next_tick


class Switcher:
    """A bar of `tabs` and their `body`. A view is built when it is first chosen, and is then kept."""

    def __init__(self, views: Mapping[str, Callable[[], Any]], first: int = 0, **look: Any) -> None:
        self._builders = list(views.values())
        self._slots = [pn.Column(sizing_mode="stretch_width") for _ in views]
        self.tabs = pmui.TabMenu(items=list(views), active=first, **look)
        self.body = pn.Column(*self._slots, sizing_mode="stretch_width")
        self._show()
        self.tabs.param.watch(on_next_tick(self._show), "active")

    def _show(self) -> None:
        for index, (slot, build) in enumerate(zip(self._slots, self._builders, strict=True)):
            slot.visible = index == self.tabs.active
            if slot.visible and not slot.objects:
                slot.objects = [build()]
