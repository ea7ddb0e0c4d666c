"""The gauge that the Models page's views share."""

from typing import Any

import panel as pn
import param

from dashboard.session.address import write_link
from dashboard.session.choices import restore_choices
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import Picker
from dashboard.widgets.layout import narrow
from dashboard.words import markup
from dashboard.words.language import tr
from dashboard.words.rain_words import gauge_label


class Focus(param.Parameterized):
    """The gauge that every view of the page shows. It starts as the link's, or the nearest to the chosen place."""

    gauge = param.Integer(0, doc="Its index.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._pickers = session, list[Picker]()
        self._location = pn.state.location
        self._reset()
        ids = session.network.stations.ids
        self.told = markup.pane(name="gauge-link")
        told = restore_choices({"gauge": lambda text: setattr(self, "gauge", ids.index(text))})
        self.told.object = markup.notices("warning", told)
        session.param.watch(self._reset, "network")
        self.param.watch(self._show, "gauge")
        self.param.watch(changed := on_next_tick(self._changed), "gauge")
        session.param.watch(changed, "network")

    def _changed(self) -> None:
        self.told.object = ""
        self.write_link()

    def write_link(self) -> None:
        """Put the gauge in the address."""
        write_link(self._location, gauge=self._session.network.stations.ids[self.gauge])

    def _reset(self, *_events: Any) -> None:
        self.gauge = int(self._session.network.stations.distances_from(*self._session.shown_place).argmin())
        self._show()

    def _show(self, *_events: Any) -> None:
        stations = self._session.network.stations
        options = {gauge_label(*pair): k for k, pair in enumerate(zip(stations.ids, stations.names, strict=True))}
        for picker in self._pickers:
            picker.offer(options, self.gauge)

    def picker(self) -> Picker:
        """A widget for it."""
        self._pickers.append(picker := Picker(tr("Gauge"), **narrow(260)))
        self._show()
        picker.param.watch(lambda event: setattr(self, "gauge", event.new), "value")
        return picker
