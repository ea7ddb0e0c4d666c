"""Folds that each have their own model and priors, run at once and kept as they end."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.compute.parallel import as_finished, heed_stop
from engine.heavy_rain.evaluation.fold_cache import FoldCache
from engine.heavy_rain.evaluation.scores import Validation
from engine.heavy_rain.evaluation.validation import validate_fold
from engine.heavy_rain.observed.events import Events


class Step(NamedTuple):
    """One model without one fold's gauges. The `options` are those of `validate_fold`."""

    model: str
    held_out: list[int]
    options: Mapping[str, Any]
    cache: FoldCache


def _validate(events: Events, step: Step) -> Validation:
    return validate_fold(events, step.model, step.held_out, progress=heed_stop, **step.options)


def validate_steps(events: Events, steps: Sequence[Step], *, progress: Progress = silent) -> list[Validation]:
    """Each step's scores. Whoever waits finds those that have ended in their caches."""
    found = {}
    with closing(as_finished(partial(_validate, events), steps, progress, say("Refitting"))) as finished:
        for index, fold in finished:
            steps[index].cache.keep(steps[index].held_out, fold)
            found[index] = fold
    return [found[index] for index in range(len(steps))]
