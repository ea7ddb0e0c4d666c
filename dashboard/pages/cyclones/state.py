"""One visitor's choices and results on the Cyclones page."""

import datetime
from functools import partial

import numpy as np
import param

import engine
from dashboard.task import Task
from dashboard.ticks import on_next_tick
from engine.cyclones.background import BACKGROUNDS
from engine.cyclones.comparison import compare_selection
from engine.cyclones.fitting import CANDIDATES, TWO_STEP, UNMARKED, CycloneFit
from engine.cyclones.marks import MILE_A_MINUTE
from engine.gauges.readings import as_date

TRACKS, INTENSITY = "Tracks", "Intensity"


class CycloneState(param.Parameterized):
    """A change of the tracks, the rule or the background starts a fit."""

    tracks = param.ClassSelector(class_=engine.Tracks, doc="The basin.")
    rule = param.ClassSelector(class_=engine.StormRule, default=engine.StormRule(), doc="Which storms are kept.")
    background = param.Selector(default=BACKGROUNDS[0], objects=list(BACKGROUNDS), doc="Where they form untriggered.")
    model = param.Selector(default=UNMARKED, objects=list(CANDIDATES), doc="The one that is shown.")
    layer = param.Selector(default=TRACKS, objects=[TRACKS, INTENSITY], doc="What the map shows.")
    storm = param.String("", doc="The id of the chosen storm.")
    date = param.CalendarDate(datetime.date(2000, 1, 1), doc="The day of the intensity map.")
    selection = param.Parameter(doc="The storms that the rule keeps.")
    found = param.ClassSelector(class_=engine.Cyclones, doc="Their fits, once there are any.")

    def __init__(self, tracks: engine.Tracks) -> None:
        super().__init__()
        self.fitting, self._model_is_chosen = Task("cyclones"), False
        self.open(tracks)
        self.refit()
        self.param.watch(on_next_tick(self.refit), ["selection", "background"])
        self.param.watch(lambda _: setattr(self, "_model_is_chosen", True), "model")

    @property
    def fit(self) -> CycloneFit | None:
        """The model that is shown."""
        if self.found is None:
            return None
        fit: CycloneFit = self.found.two_step if self.model == TWO_STEP else self.found.models[self.model]
        return fit

    @property
    def chosen(self) -> int | None:
        """Where the chosen storm is in the selection."""
        return next((k for k, storm in enumerate(self.selection.storms) if storm.id == self.storm), None)

    def open(self, tracks: engine.Tracks) -> None:
        """Change to another basin, with the usual rule."""
        self._select(tracks, engine.StormRule())

    def set_rule(self, rule: engine.StormRule) -> None:
        """Keep other storms. A rule that is refused changes nothing."""
        if rule != self.rule:
            self._select(self.tracks, rule)

    def _select(self, tracks: engine.Tracks, rule: engine.StormRule) -> None:
        selection = rule.select(tracks)
        self.fitting.cancel()
        with param.parameterized.batch_call_watchers(self):
            self.param.update(tracks=tracks, rule=rule, selection=selection, found=None)
            self.date = min(max(self.date, as_date(selection.first)), as_date(selection.last))
            if selection.storms and self.chosen is None:
                self.choose(int(np.argmax([np.nan_to_num(storm.peak) for storm in selection.storms])))

    def choose(self, index: int) -> None:
        """Pick a storm of the selection, and the day on which it formed."""
        storm = self.selection.storms[index]
        self.param.update(storm=storm.id, date=as_date(storm.times[0].astype("datetime64[D]")))

    def refit(self) -> None:
        """Fit every model in the background."""
        self.found = None
        work = partial(compare_selection, self.selection, self.background, MILE_A_MINUTE, True)
        self.fitting.start(work, self._arrived)

    def _arrived(self, found: engine.Cyclones) -> None:
        chosen = self._model_is_chosen
        self.param.update(found=found, model=self.model if chosen else found.best)
        self._model_is_chosen = chosen
