"""One visitor's cross-validation, whose results show as its folds end.

Here each fold and model is a job, so that other visitors' work gets its turn. On Dask they all run side by side.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import param

import engine
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.words import score_words
from dashboard.words.language import tr
from dashboard.words.score_words import BASELINE
from engine.compute.parallel import scheduler
from engine.heavy_rain.evaluation.fold_cache import FoldCache
from engine.heavy_rain.evaluation.side_by_side import Step, validate_steps
from engine.heavy_rain.evaluation.validation import make_folds, validate_fold
from engine.heavy_rain.fitting.models import as_it_acts
from engine.heavy_rain.observed.events import check_fittable


class CrossValidation(param.Parameterized):
    """The folds that every model has finished."""

    finished = param.Dict({}, doc="By model.")

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.task = session, Task("validation", long=True)
        self._caches: dict[str, FoldCache] = {}
        self._steps: list[Step] = []
        self._partial: dict[str, engine.Validation] = {}
        self._done, self._events = 0, session.events
        self.task.param.watch(self._advanced, "percent")

    def _cache(self, model: str) -> FoldCache:
        session = self._session
        settings = session.priors_of(model), session.interpolation, engine.Sampling(), session.seed
        return FoldCache(session.events, model, *settings)

    @property
    def stale(self) -> bool:
        """Whether the results were made with other settings than those now chosen."""
        return any(self._caches[model].key != self._cache(model).key for model in self.finished)

    @property
    def unfinished(self) -> bool:
        """Whether a comparison has folds left, be it running or not."""
        return self._done < len(self._steps)

    @property
    def results(self) -> dict[str, engine.Validation]:
        """`finished`, at the chosen radius and power if they are among the nine."""
        chosen = self._session.interpolation
        return {
            model: replace(each, gauges=(each.study or {}).get(as_it_acts(model, chosen), each.gauges))
            for model, each in self.finished.items()
        }

    def _begin(
        self, models: Sequence[str], folds: int | None, kept: Mapping[str, engine.Validation]
    ) -> list[list[int]]:
        """Forget the last run but for what is `kept`. Returns the new one's folds, or none if there can be none."""
        self.task.cancel()
        self._caches, self._steps, self._done = {model: self._cache(model) for model in models}, [], 0
        self._events, self.task.problem, self.finished = self._session.events, "", dict(kept)
        try:
            check_fittable(self._events)
            return make_folds(self._events, folds, self._session.seed)
        except engine.PluviscopeError as error:
            self.task.problem = str(error)
            return []

    def preview(self) -> None:
        """Score the baseline alone, which needs no fit."""
        if self._begin([BASELINE], None, {}):
            work = partial(engine.validate, self._events, [BASELINE])
            self.task.start(work, partial(setattr, self, "finished"))

    def start(self, models: Sequence[str], folds: int | None) -> None:
        """Score these models and the baseline, with the priors that each has now. A preview stays until a fold ends."""
        session, models = self._session, [*models, BASELINE]
        previewed = list(self.finished) == [BASELINE] and not self.stale
        for held_out in self._begin(models, folds, self.finished if previewed else {}):
            for model in models:
                options = {"priors": session.priors_of(model), "interpolation": session.interpolation}
                self._steps.append(Step(model, held_out, options | {"seed": session.seed}, self._caches[model]))
        self._partial = dict.fromkeys(models, engine.Validation())
        self._go_on()

    def _take_kept(self) -> None:
        for step in self._steps[self._done :]:
            if (fold := step.cache.find(step.held_out)) is None:
                return
            self._add(fold)

    def _advanced(self, _event: object) -> None:
        if scheduler() and self.task.running:
            self._take_kept()

    def _go_on(self) -> None:
        self._take_kept()
        if not self.unfinished:
            return
        done, count, steps = self._done, len(self._partial), self._steps
        if scheduler():
            found = [step.cache.find(step.held_out) for step in steps[done:]]
            missing = [step for step, fold in zip(steps[done:], found, strict=True) if fold is None]
            work = partial(validate_steps, self._events, missing)
            self.task.start(work, partial(self._all_arrived, found), step=(0, 1, tr("All folds side by side.")))
            return
        model, held_out, options, cache = steps[done]
        fold, folds = done // count + 1, len(steps) // count
        words = tr("Fold {fold:d} of {folds:d}, {model}.", fold=fold, folds=folds, model=score_words.title(model))
        one = partial(validate_fold, self._events, model, held_out, **options)
        self.task.start(one, self._arrived, step=(done, len(steps), words), key=(cache.key, *held_out))

    def _add(self, fold: engine.Validation) -> None:
        self._partial[self._steps[self._done].model] += fold
        self._done += 1
        if self._done % len(self._partial) == 0:
            self.finished = dict(self._partial)

    def _arrived(self, fold: engine.Validation) -> None:
        step = self._steps[self._done]
        step.cache.keep(step.held_out, fold)
        self._add(fold)
        self._go_on()

    def _all_arrived(self, found: list[engine.Validation | None], made: list[engine.Validation]) -> None:
        """`found` has the last steps' folds, with a gap for each that was `made`. Some may have been added by now."""
        fresh = iter(made)
        folds = [fold or next(fresh) for fold in found]
        for fold in folds[len(folds) - (len(self._steps) - self._done) :]:
            self._add(fold)
