"""One visitor's choices and results on the Cyclones page."""

import datetime
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
import param

import engine
from dashboard.plots.maps import ground
from dashboard.plots.maps.storm_map import basin_frame
from dashboard.session.task import Task
from dashboard.session.ticks import on_next_tick
from engine.cyclones.background import BACKGROUNDS
from engine.cyclones.comparison import compare_selection
from engine.cyclones.fitting import CANDIDATES, TWO_STEP, CycloneFit
from engine.cyclones.held_out import HeldOut, score_held_out
from engine.cyclones.marks import AGES, MILE_A_MINUTE, basis
from engine.datasets import catalogue
from engine.datasets.sources import DEMO
from engine.gauges.readings import as_date

ATLANTIC, OWN, BEST = "atlantic", "own", "best"
TRACKS, INTENSITY = "Tracks", "Intensity"
RULE = [each.name for each in fields(engine.StormRule)]

_shared_tracks = cache(engine.read_tracks)


@lru_cache(16)
def _finished(*_choices: object) -> list[engine.Cyclones]:
    """A slot for the result of these choices, which all visitors share."""
    return []


def _basin(asked: str) -> str:
    return ATLANTIC if asked != DEMO and catalogue.locate(ATLANTIC) else DEMO


def read_ahead(pause: Callable[[], None]) -> None:
    """Make what the page opens on and all visitors share, with a `pause` between the steps."""
    frame = basin_frame(_shared_tracks(_basin(ATLANTIC)))
    for step in (partial(ground.relief_picture, frame), partial(ground.shapes, frame), partial(basis, AGES)):
        pause()
        step()


class CycloneState(param.Parameterized):
    """A change of the data, the rule, the background or the unit starts a fit. Constant parameters are results."""

    data = param.Selector(default=DEMO, objects=[DEMO, ATLANTIC, OWN], doc="The basin, or the visitor's file.")
    first = param.String("", doc="The year, month or day from which storms are kept; empty for the usual one.")
    last = param.String("", doc="The one up to which they are kept.")
    min_records = param.Number(engine.StormRule.min_records, doc="The fewest records of a storm.")
    tropical_only = param.Boolean(False, doc="Whether only records as TD, TS or HU count.")
    min_wind = param.Number(0.0, doc="The least peak wind, in knots.")
    background = param.Selector(default=BACKGROUNDS[0], objects=list(BACKGROUNDS), doc="Where they form untriggered.")
    wind_unit = param.Number(MILE_A_MINUTE, doc="The knots in the unit of the paper's exp(F).")
    model = param.Selector(default=BEST, objects=[BEST, *CANDIDATES], doc="The one that is shown.")
    layer = param.Selector(default=TRACKS, objects=[TRACKS, INTENSITY], doc="What the map shows.")
    storm = param.String("", doc="The id of the chosen storm.")
    date = param.CalendarDate(None, doc="The day of the intensity map.")

    selection = param.Parameter(constant=True, doc="The storms that the last sound rule keeps.")
    refused = param.String("", constant=True, doc="What is wrong with the rule, if anything.")
    found = param.ClassSelector(class_=engine.Cyclones, constant=True, doc="The fits, once there are any.")
    scored = param.Boolean(False, constant=True, doc="Whether their held-out years are done.")

    def __init__(self, data: str = ATLANTIC) -> None:
        """On the Atlantic if it is on disk, else on the simulated basin. Nothing is fitted until `begin`."""
        super().__init__()
        self.fitting = Task("cyclones")
        self.own: engine.Tracks | None = None
        self.data = _basin(data)
        self._select()
        if self.selection is None:  # the Atlantic's file is damaged
            refused, self.data = self.refused, DEMO
            self._select()
            self._publish(refused=refused)
        self.param.watch(self._select, ["data", *RULE])

    def begin(self) -> None:
        """Fit the present choices, and from now on each change."""
        self.refit()
        self.param.watch(on_next_tick(self.refit), ["selection", "background", "wind_unit"])

    @property
    def fit(self) -> CycloneFit | None:
        """The model that is shown."""
        found: engine.Cyclones | None = self.found
        if found is None:
            return None
        return {**found.models, BEST: found.models[found.best], TWO_STEP: found.two_step}[self.model]

    @property
    def chosen(self) -> int | None:
        """Where the chosen storm is in the selection."""
        return next((k for k, storm in enumerate(self.selection.storms) if storm.id == self.storm), None)

    def open(self, data: str) -> None:
        """Change to another basin, with the usual rule."""
        self.param.update(data=data, **{name: self.param[name].default for name in RULE})

    def open_own(self, tracks: engine.Tracks) -> None:
        """Change to the visitor's file."""
        self.own = tracks
        self.open(OWN)
        if self.tracks is not tracks:
            self._select()

    def _publish(self, **results: Any) -> None:
        with param.parameterized.batch_call_watchers(self), param.edit_constant(self):
            self.param.update(**results)

    def _select(self, *_events: Any) -> None:
        try:
            tracks = self.own if self.data == OWN and self.own else _shared_tracks(self.data)
            records = int(self.min_records) if self.min_records % 1 == 0 else self.min_records
            days = self.first.strip() or None, self.last.strip() or None
            selection = engine.StormRule(*days, records, self.tropical_only, self.min_wind).select(tracks)
        except engine.PluviscopeError as error:
            self._publish(refused=str(error))
            return
        self.fitting.cancel()
        self.tracks = tracks
        with param.parameterized.batch_call_watchers(self):
            self._publish(selection=selection, refused="", found=None, scored=False)
            if selection.storms and (self.chosen is None or self.date is None):
                strongest = int(np.argmax([np.nan_to_num(storm.peak) for storm in selection.storms]))
                self.choose(strongest if self.chosen is None else self.chosen)
            first, last = as_date(selection.first), as_date(selection.last)
            self.date = min(max(self.date or datetime.date.min, first), last)

    def choose(self, index: int) -> None:
        """Pick a storm of the selection, and the day on which it formed."""
        storm = self.selection.storms[index]
        self.param.update(storm=storm.id, date=as_date(storm.times[0].astype("datetime64[D]")))

    def refit(self) -> None:
        """Fit every model in the background, and then score the held-out years."""
        selection, background = self.selection, self.background
        slot = [] if self.data == OWN else _finished(self.tracks, selection.rule, background, self.wind_unit)

        def fitted(found: engine.Cyclones) -> None:
            self.fitting.start(partial(score_held_out, selection.births, background), scored, step=(1, 2, ""))
            self._publish(found=found)

        def scored(held_out: HeldOut | None) -> None:
            slot[:] = [replace(self.found, held_out=held_out)]
            self._publish(found=slot[0], scored=True)

        self.fitting.cancel()
        self.fitting.problem = ""
        self._publish(found=slot[0] if slot else None, scored=bool(slot))
        if not slot:
            work = partial(compare_selection, selection, background, self.wind_unit, False)
            self.fitting.start(work, fitted, step=(0, 2, ""))
