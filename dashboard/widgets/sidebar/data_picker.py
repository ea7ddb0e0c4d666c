"""The choice of gauges, and the button that downloads the paper's."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

import engine
from dashboard.session.networks import PAPER, Reopened, public_readings, shared_network
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.fields import COMPACT, Picker
from dashboard.widgets.layout import stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.projects import safety
from dashboard.widgets.sidebar.controls import show_in
from dashboard.words import markup, rain_words
from dashboard.words.language import told, tr
from engine.datasets import catalogue
from engine.datasets.sources import DEMO
from engine.gauges.demo import DEMO_SOURCE

_OWN, _SAVED = "own", "saved"


class DataPicker(pn.viewable.Viewer):
    """Offers the demo, the paper's gauges if they are on disk, and the user's own."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._task = session, Task("download")
        self._own = {self._key(session.network): session.network}  # as last opened, with their masks and choices
        self._select = Picker(tr("Gauges"), **COMPACT)
        self._select.offer(self._choices(), self._key(session.network))
        self._select.param.watch(self._chosen, "value")
        self._about = markup.pane(name="data", margin=(0, 4, 6, 4))
        self._fetch = pmui.Button(
            label=tr("Fetch real gauges (Maranhão)"), icon="download", disable_elevation=True, **COMPACT
        )
        self._fetching = stack()
        self._fetch.on_click(lambda _: self._task.start(partial(engine.fetch, PAPER), self._fetched))
        self._draw()
        session.param.watch(self._follow, "network")
        redraw = on_next_tick(self._draw)
        session.param.watch(redraw, ["events", "fit"])
        session.projects.param.watch(redraw, ["changed", "problem"])
        self._task.param.watch(redraw, ["running", "problem"])

    def __panel__(self) -> pn.Column:
        return pn.Column(
            self._select, self._about, self._fetching, progress_bar(self._task), sizing_mode="stretch_width"
        )

    @staticmethod
    def _key(network: engine.Network) -> str:
        known = {DEMO_SOURCE: DEMO, catalogue.CATALOGUE[PAPER].source: PAPER}
        return _SAVED if isinstance(network, Reopened) else known.get(network.source, _OWN)

    def _choices(self) -> dict[str, str]:
        found = {told(catalogue.CATALOGUE[PAPER].source.title): PAPER} if catalogue.locate(PAPER) else {}
        titles = {key: rain_words.source_title(each.source) for key, each in self._own.items()}
        own = {tr("{title} (saved fit)", title=title) if key == _SAVED else title: key for key, title in titles.items()}
        return {told(DEMO_SOURCE.title): DEMO, **found, **own}

    def _follow(self, event: Any) -> None:
        self._own[self._key(event.new)] = event.new
        self._select.offer(self._choices(), self._key(event.new))

    def _chosen(self, event: Any) -> None:
        if event.new == self._key(self._session.network):
            return
        try:
            self._session.open(self._own.get(event.new) or shared_network(public_readings(event.new)))
            self._task.problem = ""
        except engine.PluviscopeError as error:
            self._task.problem = str(error)
            self._select.offer(self._choices(), event.old)

    def _fetched(self, _folder: Any) -> None:
        self._select.offer(self._choices(), PAPER)

    def _draw(self) -> None:
        session, events = self._session, self._session.events
        show_in(self._fetching, PAPER not in self._select.options.values() and not self._task.running, self._fetch)
        notes = markup.notices("note", session.fit.notes if session.fit else events.notes)
        self._about.object = (
            markup.text(f"{rain_words.record(events)}. {told(events.source.credit)}", "quiet")
            + safety(session, explored=True)
            + markup.notices("error", [self._task.problem])
            + f'<div class="few-lines" tabindex="0">{notes}</div>' * bool(notes)
        )
