"""The three ways in."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.start import pictures
from dashboard.pages.start.look import pane
from dashboard.session import networks
from dashboard.session.state import Session
from dashboard.session.ticks import on_next_tick
from dashboard.widgets.layout import stack
from dashboard.widgets.projects import recent_projects
from dashboard.words import markup
from dashboard.words.language import told, tr
from engine.base.wording import say
from engine.datasets.sources import DEMO

if TYPE_CHECKING:
    from dashboard.pages.start.finder import Finder

_HEADING = say("How often does heavy rain fall where you are?")
_PROMISE = say(
    "Choose some rain gauges, and click anywhere between them to see how often, when in the year, and how sure that is."
)
_PLACE = say(
    "Name a town or draw a box. Daily rain is downloaded from NOAA, which has over 100,000 gauges around the world."
)
_FILES = say("Drop a weather service's export, a spreadsheet or a NetCDF file. They are read as they are, and checked.")
_EXAMPLE = say(
    "Sixteen simulated gauges over ten years. Look around first, and click the map, with nothing to download."
)
_CARD = {
    "flex": "1 1 260px",
    "min-width": "0",
    "align-self": "stretch",
    "height": "auto",
    "overflow": "hidden",
    "border": "1px solid light-dark(#dbe3e9, #2f3d49)",
    "border-radius": "12px",
    "box-shadow": "0 2px 10px rgb(18 64 92 / 0.07)",
}
_CENTRED = {"max-width": "1080px", "margin": "0 auto", "padding": "min(6vh, 56px) 12px 24px"}


def _card(picture: str, title: str, words: str, label: str, go: Callable[[], None], **look: str) -> pn.Column:
    button = pmui.Button(
        label=label, size="large", disable_elevation=True, sizing_mode="stretch_width", margin=20, **look
    )
    button.on_click(lambda _: go())
    about = pane(
        picture + markup.text(title, "way", "h2") + markup.text(told(words), "way"), styles={"flex": "1 0 auto"}
    )
    return stack(about, button, styles=_CARD)


class _Ways(pn.viewable.Viewer):
    """The cards, and in their place the finder, which is built when it is first wanted."""

    def __init__(self, session: Session, go_to: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._go_to = session, go_to
        self._finder: Finder | None = None
        self._told, self._slot = pane(name="offline", margin=(12, 0, 0, 0)), stack(visible=False)
        cards = pn.FlexBox(
            _card(
                pictures.globe(), tr("A place on Earth"), _PLACE, tr("Find a place on Earth"), on_next_tick(self._find)
            ),
            _card(
                pictures.sheets(), tr("My own files"), _FILES, tr("Open my own files"), self._files, variant="outlined"
            ),
            _card(
                pictures.showers(),
                tr("An example"),
                _EXAMPLE,
                tr("Explore an example"),
                self._example,
                variant="outlined",
            ),
            gap="20px",
            align_items="stretch",
            sizing_mode="stretch_width",
        )
        welcome = pane(
            markup.text(told(_HEADING), tag="h1") + markup.text(told(_PROMISE), "promise"), margin=(0, 0, 32, 0)
        )
        recent = recent_projects(session, go_to)
        if session.projects.kept():  # one who comes back sees her work without scrolling
            parts = stack(recent, margin=(0, 0, 24, 0)), cards, self._told
        else:
            parts = cards, self._told, stack(recent, margin=(24, 0, 0, 0))
        self._cards = stack(welcome, *parts, styles=_CENTRED)

    def __panel__(self) -> pn.Column:
        return stack(self._cards, self._slot, css_classes=["pluviscope-start"])

    def _files(self) -> None:
        self._go_to("data")

    def _example(self) -> None:
        if self._session.network is not (demo := networks.shared_network(networks.public_readings(DEMO))):
            self._session.open(demo)
        self._go_to("explore")

    def _find(self) -> None:
        if self._finder is None:
            from dashboard.pages.start.finder import Finder

            self._finder = Finder(self._session, self._go_to, self._back)
            self._slot.objects = [self._finder]
        self._cards.visible, self._slot.visible, self._told.object = False, True, ""
        self._finder.open()

    def _back(self, why: str) -> None:
        self._cards.visible, self._slot.visible = True, False
        self._told.object = markup.notices("warning", [why])


def start_page(session: Session, go_to: Callable[[str], None]) -> pn.viewable.Viewer:
    """The first screen. It leaves by `go_to("explore")` or `go_to("data")`."""
    return _Ways(session, go_to)
