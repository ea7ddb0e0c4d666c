"""One visitor's cross-validation, run as a job for each fold and model so that results show as folds end."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

import engine
from dashboard import score_words
from dashboard.state import Session
from dashboard.task import Task
from engine.fit_cache import fit_key
from engine.heavy_rain.events import check_fittable
from engine.heavy_rain.models import MODELS
from engine.heavy_rain.validation import STUDY, make_folds, validate_fold

BASELINE = "idw"
_MOST_REMEMBERED = 2000
_REMEMBERED: OrderedDict[Hashable, engine.Validation] = OrderedDict()
"""Finished folds of all visitors. A run that was cancelled, or that someone else has made, goes on from them."""


class CrossValidation(param.Parameterized):
    """The folds that every model has finished."""

    finished = param.Dict({}, doc="By model.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.task = session, Task("validation")
        self._keys: dict[str, Hashable] = {}
        self._steps: list[tuple[str, Hashable, Any]] = []
        self._partial: dict[str, engine.Validation] = {}
        self._done = 0

    def _key(self, model: str) -> Hashable:
        session, chosen = self._session, self._session.interpolation
        own = chosen if model in MODELS and MODELS[model].borrows and chosen not in STUDY else None
        return fit_key(session.events_of(model), model, session.priors_of(model), engine.Sampling(), session.seed), own

    @property
    def stale(self) -> bool:
        """Whether the results were made with other settings than those now chosen."""
        return any(self._keys[model] != self._key(model) for model in self.finished)

    @property
    def results(self) -> dict[str, engine.Validation]:
        """`finished`, at the chosen radius and power if they are among the nine."""
        chosen = self._session.interpolation
        return {
            model: replace(each, gauges=(each.study or {}).get(chosen, each.gauges))
            for model, each in self.finished.items()
        }

    def _begin(self, models: Sequence[str], folds: int | None) -> list[list[int]]:
        """Forget the last run. Returns the new one's folds, or none if these events cannot be validated."""
        self.task.cancel()
        self._keys, self.task.problem, self.finished = {model: self._key(model) for model in models}, "", {}
        try:
            check_fittable(self._session.events)
            return make_folds(self._session.events, folds, self._session.seed)
        except engine.PluviscopeError as error:
            self.task.problem = str(error)
            return []

    def preview(self) -> None:
        """Score the baseline alone, which needs no fit."""
        if self._begin([BASELINE], None):
            work = partial(engine.validate, self._session.events, [BASELINE])
            self.task.start(work, partial(setattr, self, "finished"))

    def start(self, models: Sequence[str], folds: int | None) -> None:
        """Score these models and the baseline, with the priors that each has now."""
        session, models, self._steps = self._session, [*models, BASELINE], []
        options = {"interpolation": session.interpolation, "seed": session.seed}
        for held_out in self._begin(models, folds):
            for model in models:
                work = partial(
                    validate_fold, session.events, model, held_out, priors=session.priors_of(model), **options
                )
                self._steps.append((model, (self._keys[model], tuple(held_out)), work))
        self._partial, self._done = dict.fromkeys(models, engine.Validation()), 0
        self._go_on()

    def _go_on(self) -> None:
        count = len(self._partial)
        for model, key, work in self._steps[self._done :]:
            if key not in _REMEMBERED:
                words = f"Fold {self._done // count + 1} of {len(self._steps) // count}, {score_words.title(model)}."
                self.task.start(work, partial(self._arrived, key), step=(self._done, len(self._steps), words))
                return
            self._partial[model] += _REMEMBERED[key]
            self._done += 1
            if self._done % count == 0:
                self.finished = dict(self._partial)

    def _arrived(self, key: Hashable, fold: engine.Validation) -> None:
        _REMEMBERED[key] = fold
        if len(_REMEMBERED) > _MOST_REMEMBERED:
            _REMEMBERED.popitem(last=False)
        self._go_on()
