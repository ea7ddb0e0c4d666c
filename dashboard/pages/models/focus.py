"""The gauge that the Models page's views share."""

from typing import Any

import panel_material_ui as pmui
import param

from dashboard.layout import narrow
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
