"""What a visitor arrives on: which gauges or project, with which settings, and on which page."""

import secrets
from typing import NamedTuple
from weakref import WeakValueDictionary

import panel as pn

from dashboard.server import head_start
from dashboard.server.links import restore
from dashboard.server.spare_time import compile_soon, read_soon
from dashboard.session import networks
from dashboard.session.address import asked_for
from dashboard.session.state import Session
from dashboard.session.ticks import when_idle
from engine import Project, Readings
from engine.datasets.sources import DEMO, default_data

_LOOKS = {"theme", "lang", "units"}  # an address with no other key is no link to results
_visits: WeakValueDictionary[str, Session] = WeakValueDictionary()


class Arrival(NamedTuple):
    """A visitor's `session`, the `page` to open, and what they must be `told` of their link."""

    session: Session
    page: str
    told: list[str]


def _session(data: Readings | Project, seed: int) -> tuple[Session, bool]:
    """A session, and whether Explore shows these very gauges."""
    if isinstance(data, Project):
        session = Session(data.explored or networks.shared_network(networks.public_readings(default_data())), seed)
        return session, session.projects.restore(data)
    ready = head_start.is_ready(data)
    network = networks.shared_network(data if ready else networks.public_readings(default_data()))
    return Session(network, seed, data), ready


def _link_name(data: Readings | Project | None) -> str:
    """What a link calls the server's own gauges, if it has any to explore."""
    if isinstance(data, Readings):
        return networks.link_name(networks.shared_network(data)) if head_start.is_ready(data) else ""
    return networks.link_name(data.explored) if data and data.explored else ""


def keep_for_next_page(session: Session) -> str:
    """A secret that gives this session's work, once, to the page that replaces it in another language or unit."""
    _visits[visit := secrets.token_urlsafe(24)] = session
    return visit


def _carry_on(before: Session) -> Arrival:
    """The link says the rest: the page, and the settings of a saved fit, which has no project."""
    session = Session(before.network, before.seed, before.bench.as_written)
    session.projects.take_over(before.projects)
    if before.saved_fit:
        session.open(before.network)
        restore(session)
    session.show_last_fit()
    return Arrival(session, "Explore", [])


def arrive(data: Readings | Project | None, seed: int) -> Arrival:
    """Begin a visitor's session on the server's DATA, or on what their link names, and begin its fit.

    With no DATA and no link they get the first screen, with the demo behind it. A link that names no data shows the
    paper's gauges if those are on disk. Gauges that lack coordinates or raise a question open on the Data page.
    """
    if (before := _visits.pop(asked_for("visit"), None)) is not None:
        return _carry_on(before)
    welcome, asked = data is None and not pn.state.session_args.keys() - _LOOKS, asked_for("data")
    if asked in networks.public_names() and asked != _link_name(data):
        data = networks.public_readings(asked)
    session, ready = _session(data or networks.public_readings(DEMO if welcome else default_data()), seed)

    told: list[str] = []

    def settle() -> None:
        told.extend(restore(session))
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            session.refit()
            head_start.hand_over()
            compile_soon()
            when_idle(read_soon)

    # On a one-person server, the gauges of a reloaded tab or a bookmark come back from their project.
    resuming = asked not in ("", networks.link_name(session.network)) and session.projects.resume(asked, settle)
    if not resuming:
        settle()
    return Arrival(session, "Start" if welcome else "Explore" if ready or resuming else "Data", told)
