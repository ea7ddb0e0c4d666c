"""What the Models page's views share: the gauge in view, and their layout."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard.fields import COMPACT
from dashboard.state import Session


class Focus(param.Parameterized):
    """The gauge that every view of the page shows."""

    gauge = param.Selector(default=0, objects=[0], label="Gauge", doc="Its index.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._offer()
        session.param.watch(self._offer, "network")

    def _offer(self, *_events: Any) -> None:
        stations = self._session.network.stations
        repeats = len(set(stations.names)) < len(stations)
        pairs = zip(stations.names, stations.ids, strict=True)
        self.gauge = 0
        self.param.gauge.objects = {f"{name} ({id_})" if repeats else name: k for k, (name, id_) in enumerate(pairs)}
        self.gauge = int(stations.distances_from(*self._session.shown_place).argmin())

    def picker(self) -> pmui.Select:
        """A widget for it."""
        return pmui.Select.from_param(self.param.gauge, description="", **narrow(220))


def narrow(width: int) -> dict[str, Any]:
    """The look of a control in a row of them."""
    return {**COMPACT, "sizing_mode": "fixed", "width": width, "margin": (10, 12, 6, 0)}


def stack(*parts: Any, **options: Any) -> pn.Column:
    """Parts from top to bottom."""
    return pn.Column(*parts, sizing_mode="stretch_width", **options)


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
