"""One visitor's cross-validation, run as a job for each fold and model so that results show as folds end."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import param

import engine
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.words import score_words
from engine.heavy_rain.evaluation.fold_cache import FoldCache
from engine.heavy_rain.evaluation.validation import make_folds, validate_fold
from engine.heavy_rain.observed.events import check_fittable

BASELINE = "idw"


class CrossValidation(param.Parameterized):
    """The folds that every model has finished."""

    finished = param.Dict({}, doc="By model.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.task = session, Task("validation", long=True)
        self._caches: dict[str, FoldCache] = {}
        self._steps: list[tuple[str, list[int], Any]] = []
        self._partial: dict[str, engine.Validation] = {}
        self._done = 0

    def _cache(self, model: str) -> FoldCache:
        session = self._session
        settings = session.priors_of(model), session.interpolation, engine.Sampling(), session.seed
        return FoldCache(session.events, model, *settings)

    @property
    def stale(self) -> bool:
        """Whether the results were made with other settings than those now chosen."""
        return any(self._caches[model].key != self._cache(model).key for model in self.finished)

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
        self._caches, self.task.problem, self.finished = {model: self._cache(model) for model in models}, "", {}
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
                self._steps.append((model, held_out, work))
        self._partial, self._done = dict.fromkeys(models, engine.Validation()), 0
        self._go_on()

    def _go_on(self) -> None:
        count = len(self._partial)
        for model, held_out, work in self._steps[self._done :]:
            if (fold := self._caches[model].find(held_out)) is None:
                words = f"Fold {self._done // count + 1} of {len(self._steps) // count}, {score_words.title(model)}."
                step, key = (self._done, len(self._steps), words), (self._caches[model].key, *held_out)
                self.task.start(work, self._arrived, step=step, key=key)
                return
            self._add(fold)

    def _add(self, fold: engine.Validation) -> None:
        self._partial[self._steps[self._done][0]] += fold
        self._done += 1
        if self._done % len(self._partial) == 0:
            self.finished = dict(self._partial)

    def _arrived(self, fold: engine.Validation) -> None:
        model, held_out, _ = self._steps[self._done]
        self._caches[model].keep(held_out, fold)
        self._add(fold)
        self._go_on()
