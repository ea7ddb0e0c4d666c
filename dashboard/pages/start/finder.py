"""From a town or a box to its gauges on Explore."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import panel as pn
import panel_material_ui as pmui

from dashboard.pages.start.gauge_map import GaugeMap, frame_for
from dashboard.pages.start.look import pane
from dashboard.pages.start.offer import Offer, Wish, offer
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.session.ticks import Latest, on_next_tick
from dashboard.widgets.fields import NumberField
from dashboard.widgets.layout import bar, narrow, stack
from dashboard.widgets.progress import progress_bar
from dashboard.widgets.town_search import TownSearch
from dashboard.words import markup
from dashboard.words.language import told, tr, tr_n
from engine import PluviscopeError
from engine.base.wording import say
from engine.datasets.ghcn.inventory import Inventory, kept_inventory, refresh_inventory
from engine.datasets.ghcn.region import Gathered, gather
from engine.geography.boxes import Box
from engine.geography.towns import Town
from engine.spatial.neighbours import reach_km

_HINT = say(
    "Type a town, click the map, or drag a box on it. Blue dots are rain gauges in GHCN-Daily, the worldwide archive "
    "of NOAA, the US weather service."
)
_MAP_SIZE = {"flex": "3 1 460px", "min-width": "0", "height": "max(420px, calc(100vh - 112px))"}


class Finder(pn.viewable.Viewer):
    """`back` returns to the three ways in, with the reason if this one cannot be taken."""

    def __init__(self, session: Session, go_to: Callable[[str], None], back: Callable[[str], None]) -> None:
        super().__init__()
        self._session, self._go_to, self._back = session, go_to, back
        self._listing, self._fetching = Task("inventory"), Task("gauges", long=True)
        self._latest = Latest(self._show, partial(setattr, self._fetching, "problem"))
        self._inventory: Inventory | None = None
        self._map: GaugeMap | None = None
        self._offer: Offer | None = None
        self._wish, self._pending, self._pressed = Wish(), False, False
        self._about, self._problem = pane(name="offer", margin=(14, 0, 0, 0)), markup.pane(name="download")
        self._years = [
            NumberField(label, None, partial(self._typed, end), **narrow(110))
            for end, label in enumerate((tr("From year"), tr("To year")))
        ]
        self._year_bar = bar(*self._years)
        self._go = pmui.Button(icon="download", size="large", disable_elevation=True, sizing_mode="stretch_width")
        self._go.margin = (10, 0)
        self._go.on_click(lambda _: self._download())
        self._world = pmui.Button(label=tr("Whole world"), icon="public", variant="text", size="small", margin=0)
        self._world.on_click(lambda _: self._ask(Wish()))
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, css_classes=["pluviscope-gauge-map"])
        self._fetching.param.watch(on_next_tick(self._draw), ["running", "problem"])
        self._listing.param.watch(on_next_tick(self._listing_ended), ["running", "problem"])
        self._draw()

    def __panel__(self) -> pn.FlexBox:
        back = pmui.Button(label=tr("Back"), icon="arrow_back", variant="text", size="small", margin=(0, 12, 0, 0))
        back.on_click(lambda _: self._leave(""))
        side = stack(
            bar(back, self._world),
            pane(
                markup.text(tr("A place on Earth"), "headline", "h2") + markup.text(told(_HINT), "quiet"),
                margin=(6, 0, 10, 0),
            ),
            TownSearch(tr("Type a town"), self._town, sizing_mode="stretch_width", margin=0),
            stack(progress_bar(self._listing), margin=(10, 0, 0, 0)),
            self._about,
            self._year_bar,
            self._go,
            progress_bar(self._fetching),
            self._problem,
            styles={"flex": "1 1 300px", "min-width": "0", "max-width": "420px"},
        )
        return pn.FlexBox(
            side, stack(self._pane, styles=_MAP_SIZE), gap="12px 24px", sizing_mode="stretch_width", margin=10
        )

    def open(self) -> None:
        """Get NOAA's list of gauges, unless it is at hand. This is the first use of the network."""
        if self._inventory is None:
            self._listing.prepare(kept_inventory, self._looked)

    def _looked(self, inventory: Inventory | None) -> None:
        if inventory is None:
            self._listing.start(refresh_inventory, self._listed, lambda _: kept_inventory(stale_too=True))
        self._listed(inventory)

    def _listed(self, inventory: Inventory | None) -> None:
        self._inventory = inventory
        self._ask(self._wish)

    def _listing_ended(self) -> None:
        if self._inventory is None and not self._listing.running:
            why = self._listing.problem
            self._leave(why and f"{why} " + tr("Your own files and the example need no internet."))

    def _leave(self, why: str) -> None:
        self._listing.cancel()
        self._fetching.cancel()
        self._back(why)

    def _town(self, town: Town) -> None:
        self._ask(Wish(place=(town.latitude, town.longitude), name=town.name))

    def _clicked(self, latitude: float, longitude: float) -> None:
        if not self._fetching.running:
            self._ask(Wish(place=(latitude, longitude)))

    def _boxed(self, box: Box) -> None:
        self._ask(Wish(box), stay=self._map is not None and self._map.suits(box))

    def _typed(self, end: int, year: float) -> None:
        if year % 1 or not 1700 <= year <= 2200:
            raise PluviscopeError(tr("Type a year."))
        if self._offer is not None:
            first, last = self._wish.years or (self._offer.chosen.years if self._offer.chosen else (int(year),) * 2)
            years = (int(year), max(last, int(year))) if end == 0 else (min(first, int(year)), int(year))
            self._ask(replace(self._wish, box=self._offer.box, years=years), stay=True)

    def _ask(self, wish: Wish, stay: bool = False) -> None:
        """The choice and a new map's ground take a moment, so both are made in a thread."""
        self._fetching.cancel()
        self._wish, self._fetching.problem, self._pending, self._pressed = wish, "", True, False
        inventory, shown = self._inventory, self._map

        def work() -> tuple[Offer | None, GaugeMap]:
            found = offer(inventory, wish) if inventory is not None and (wish.box or wish.place) else None
            frame = frame_for(found.box if found else None)
            if shown is not None and (stay or shown.frame.box == frame.box):
                return found, shown
            return found, GaugeMap(frame, self._boxed, self._clicked)

        self._latest.run(work)

    def _show(self, result: tuple[Offer | None, GaugeMap]) -> None:
        found, self._map = self._offer, _ = result
        if self._inventory is not None:
            self._map.show_listed(self._inventory)
        self._map.show_chosen(found.box if found else None, found.chosen.gauges if found and found.chosen else None)
        if self._pane.object is not self._map.figure:
            self._pane.object = self._map.figure
        years = found.chosen.years if found and found.chosen else self._wish.years or (None, None)
        for field, year in zip(self._years, years, strict=True):
            field.show(year)
        self._pending = False
        self._draw()
        if self._pressed:
            self._download()

    def _draw(self) -> None:
        chosen = self._offer.chosen if self._offer else None
        self._about.object = self._offer.html if self._offer else ""
        self._world.visible = self._offer is not None
        self._year_bar.visible = chosen is not None or self._wish.years is not None
        self._go.visible = chosen is not None and not self._fetching.running
        if chosen is not None:
            self._go.label = tr_n("Download {n:,} gauge", "Download {n:,} gauges", len(chosen.gauges))
        self._problem.object = markup.notices("error", [self._fetching.problem])

    def _download(self) -> None:
        """A press that comes just after a year was typed waits for the gauges of that year."""
        self._pressed = self._pending
        if not self._pending and self._offer is not None and self._offer.chosen is not None:
            work = partial(gather, self._offer.chosen, self._offer.title, self._wish.years is not None)
            self._fetching.start(work, self._arrived)

    def _arrived(self, found: Gathered) -> None:
        session, place = self._session, self._wish.place
        ready = session.open_readings(found.readings, found.years, found.left_out, found.report)
        stations = session.network.stations
        if ready and place and stations.distances_from(*place).min() < reach_km(stations):
            session.place = round(place[0], 3), round(place[1], 3)
        self._go_to("explore" if ready else "data")
        self._back("")
