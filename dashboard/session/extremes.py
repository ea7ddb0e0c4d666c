"""One visitor's return levels: the choices, and a fit that is made when it is first wanted.

The engine's return levels are imported only then, so that they cost the start nothing.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import param

import engine
from dashboard.session.task import Task
from dashboard.words.language import depth, depth_unit, tr
from dashboard.words.rain_words import local
from engine.base.arrays import Array
from engine.base.wording import say
from engine.spatial.quantities import UNCERTAINTY_OF, Quantity

if TYPE_CHECKING:
    from engine.extremes.posterior import Posterior

LEVEL = "return_level"
LAYERS = {LEVEL: say("Return level"), LEVEL + UNCERTAINTY_OF: say("Return level: uncertainty")}
"""The map's layers, and their titles."""

_MOST_QUICK_GAUGES = 220
_MOST_MAPS_KEPT = 8


@dataclass(frozen=True, eq=False)
class LevelLayer:
    """A layer with its words. It has no `cells` until they are ready, and `meaning` then says why."""

    title: str
    meaning: str
    quantity: Quantity
    cells: Array | None
    warnings: list[str]


def level_layer(name: str, fit: "engine.ExtremesFit | None", days: int, years: int, levels: Array | None) -> LevelLayer:
    """One of the `LAYERS`, from the mean, low and high level of each cell in mm. It is in the visitor's voice."""
    from engine.extremes import maps

    quantity = replace(local(maps.level_quantity(years, days)), unit=depth_unit())
    cells = None if levels is None else depth(levels[0])
    if name != LEVEL:
        meaning = tr("Half the width of the level's 90% interval.")
        quantity = Quantity(tr("{title}: uncertainty", title=quantity.title), f"± {depth_unit()}", "mm", meaning)
        cells = None if levels is None else depth(levels[2] - levels[1]) / 2
    warnings = maps.map_warnings(fit, years) if fit and cells is not None else []
    return LevelLayer(quantity.title, quantity.meaning, quantity, cells, warnings)


def _ready(seed: int, fit: "engine.ExtremesFit") -> "Posterior":
    """Do the slow part of the first click."""
    from engine.extremes.levels import levels_at
    from engine.extremes.posterior import Posterior

    levels_at(posterior := Posterior(fit, seed), *fit.stations.central_gauge)
    return posterior


class Extremes(param.Parameterized):
    """It forgets its fit when the session's network changes, or the priors do."""

    fit = param.Parameter(doc="The `ExtremesFit` of the session's network, or None.")
    priors = param.Dict({}, doc="The priors that differ from the default, by name.")
    days = param.Selector(default=1, objects=[1, 2, 3, 5], doc="In days.")
    years = param.Selector(default=50, objects=[2, 5, 10, 25, 50, 100], doc="The return period.")
    amount = param.Number(None, bounds=(0, 1e5), inclusive_bounds=(False, True), doc="The mm that are asked about.")
    changed = param.Event(doc="Whatever shows the levels should draw them again.")

    def __init__(self, session: Any) -> None:
        super().__init__()
        self._session, self.fitting, self._mapping = session, Task("levels"), Task("level-map")
        self.posterior: Posterior | None = None
        self._asked, self._maps = False, dict[tuple[int, int], Array]()
        self._being_mapped: tuple[int, int] | None = None
        session.param.watch(self._forget, "network", precedence=0)
        self.param.watch(self._forget, "priors")
        self.param.watch(self._tell, ["days", "years", "amount"])
        for task in (self.fitting, self._mapping):
            task.param.watch(self._tell, "problem")
        self.fitting.param.watch(self._tell, "running")

    def _tell(self, *_events: Any) -> None:
        self.param.trigger("changed")

    def _forget(self, *_events: Any) -> None:
        self.fit, self.posterior, self._maps, self._being_mapped = None, None, {}, None
        for task in (self.fitting, self._mapping):
            task.cancel()
            task.problem = ""
        self._asked = False
        self._tell()

    def settings(self) -> dict[str, Any]:
        """The choices, as plain values that a project keeps."""
        return {"priors": dict(self.priors), "days": self.days, "years": self.years, "amount": self.amount}

    def restore(self, fit: "engine.ExtremesFit | None", settings: Mapping[str, Any]) -> None:
        """Take a project's fit and choices. An impossible choice gets its default, and a wrong fit is dropped."""
        for name in ("days", "years", "amount"):
            setattr(self, name, self.param[name].default)
            with suppress(KeyError, TypeError, ValueError):
                setattr(self, name, settings[name] if name == "amount" else int(settings[name]))
        self.priors = {}
        if settings.get("priors"):
            with suppress(engine.PluviscopeError):
                self.priors = engine.ExtremesPriors.from_dict(settings["priors"]).to_dict()
        self._forget()
        if fit and fit.maxima.stations.ids == self._session.network.stations.ids and fit.priors == self.chosen_priors:
            self.fit = fit

    @property
    def chosen_priors(self) -> "engine.ExtremesPriors":
        """Those of the next fit."""
        return engine.ExtremesPriors.from_dict(self.priors)

    def want(self, again: bool = False) -> None:
        """Fit in the background, unless that has been asked for already. After a cancel, it takes `again`."""
        if self.posterior or (self._asked and not again):
            return
        self._asked, network, seed = True, self._session.network, self._session.seed
        if self.fit:
            self.fitting.prepare(partial(_ready, seed, self.fit), self._arrived)
            return
        self.fitting.long = len(network.stations) > _MOST_QUICK_GAUGES
        work = partial(engine.fit_extremes, network, priors=self.chosen_priors, seed=seed)
        self.fitting.start(work, self._arrived, partial(_ready, seed))

    def _arrived(self, posterior: "Posterior") -> None:
        self.posterior, self.fit = posterior, posterior.fit
        self._tell()

    def layer(self, name: str) -> LevelLayer:
        """One of the `LAYERS`, for the chosen duration and period. What it lacks is started, and `changed` follows."""
        from engine.extremes.maps import shown_levels

        self.want()
        chosen = self.days, self.years
        if self.posterior and chosen not in self._maps and chosen != self._being_mapped:
            self._being_mapped, self._mapping.long = chosen, len(self.fit.stations) > _MOST_QUICK_GAUGES
            work = partial(shown_levels, self.fit, self._session.frame.grid, *chosen, self._session.seed)
            self._mapping.start(work, partial(self._mapped, chosen))
        found = level_layer(name, self.fit, *chosen, self._maps.get(chosen))
        if found.cells is not None:
            return found
        waiting = tr("Drawing the return levels…") if self.posterior else tr("Fitting the return levels…")
        waiting = waiting if self.posterior or self.fitting.running else tr("There are no return levels to draw.")
        problems = list(filter(None, [self.fitting.problem, self._mapping.problem]))
        return LevelLayer(found.title, waiting, found.quantity, None, problems)

    def _mapped(self, chosen: tuple[int, int], levels: Array) -> None:
        self._maps, self._being_mapped = dict([*self._maps.items(), (chosen, levels)][-_MOST_MAPS_KEPT:]), None
        self._tell()
