"""Choosing among the candidates: by likelihood ratio, by AIC, and by a parametric bootstrap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent, within
from engine.base.seeds import check_seed
from engine.base.wording import say
from engine.compute.parallel import spread
from engine.numerics.estimation import on_one_thread
from engine.occurrence.fitting import POISSON, PROCESSES, ProcessFit, find_process, fit_process, search
from engine.occurrence.records import Record

CLOSE_AIC = 2.0
"""Models within this of the lowest AIC cannot be told from the best."""
FEWEST_REPLICATES = 19
_SIMULATING = say("Fitting simulated records")


@dataclass(frozen=True)
class Bootstrap:
    """How often `replicates` records of the model `null` favour another model as much as the real record does.

    `p_values` are by rival. `p_value` is for the rival with the lowest AIC, and allows for its being chosen so.
    """

    null: str
    replicates: int
    p_values: Mapping[str, float]
    p_value: float


@dataclass(frozen=True, eq=False)
class Occurrence:
    """The candidates, fitted to one record.

    Attributes
    ----------
    record
        The wet days or event times.
    models
        Each fit by name, with `parameters`, `log_likelihood`, `aic`, `warnings`, `intensity` and `simulate`.
    best, ranking
        The name with the lowest AIC, and all names from there on.
    bootstrap
        If one was asked for: its `null`, `replicates`, `p_value` and `p_values`.
    warnings
        The record's, and those of every fit.
    """

    record: Record
    models: Mapping[str, ProcessFit]
    bootstrap: Bootstrap | None = None

    @property
    def ranking(self) -> list[str]:
        return sorted(self.models, key=lambda name: self.models[name].aic)

    @property
    def best(self) -> str:
        return self.ranking[0]

    @property
    def warnings(self) -> list[str]:
        return [*self.record.warnings, *(words for fit in self.models.values() for words in fit.warnings)]

    @property
    def rivals(self) -> list[str]:
        """The other models that fit about as well as the best."""
        return [name for name in self.ranking[1:] if self.behind(name) < CLOSE_AIC]

    def behind(self, name: str) -> float:
        """A model's AIC less the lowest."""
        return self.models[name].aic - self.models[self.best].aic

    def log_ratio(self, name: str, against: str = POISSON) -> float:
        """The log-likelihood ratio of two models (eq. 8)."""
        return self.models[name].log_likelihood - self.models[against].log_likelihood


def replicate(record: Record, null: str, values: Array, names: Sequence[str], seed: np.random.SeedSequence) -> Array:
    """The models' highest log-likelihoods on one simulated record, which has the seasons and gaps of the real one."""
    rng = np.random.default_rng(seed)
    simulated = record.observing([PROCESSES[null].simulate(values, length, rng) for length in record.lengths])
    return np.array([search(name, simulated).log_likelihood for name in names])


def _check_bootstrap(names: Sequence[str], replicates: int, null: str, seed: int) -> None:
    check_seed(seed)
    find_process(null)
    if not isinstance(replicates, Integral) or replicates < FEWEST_REPLICATES:
        raise PluviscopeError(f"A bootstrap needs {FEWEST_REPLICATES} records or more to reach 5%; got {replicates}.")
    if null not in names or len(names) < 2:
        raise PluviscopeError(f"The bootstrap tests '{null}' against other models. Fit it and at least one more.")


@on_one_thread
def with_bootstrap(
    found: Occurrence, replicates: int, null: str = POISSON, seed: int = 0, progress: Progress = silent
) -> Occurrence:
    """Test one fitted model against each of the others."""
    _check_bootstrap(list(found.models), replicates, null, seed)
    names = [null, *(name for name in found.models if name != null)]
    seeds = np.random.SeedSequence(seed).spawn(replicates)
    work = partial(replicate, found.record, null, found.models[null].values, names)
    real = [found.models[name].log_likelihood for name in names]
    rows = np.array([real, *spread(work, seeds, progress, _SIMULATING)])
    ratios = rows[:, 1:] - rows[:, :1]
    chosen = (ratios - [len(PROCESSES[name].parameters) for name in names[1:]]).max(axis=1)
    each = dict(zip(names[1:], (ratios >= ratios[0]).mean(axis=0).tolist(), strict=True))
    return replace(found, bootstrap=Bootstrap(null, replicates, each, float((chosen >= chosen[0]).mean())))


@on_one_thread
def compare_occurrence(
    record: Record,
    models: Sequence[str] = tuple(PROCESSES),
    *,
    bootstrap: int = 0,
    null: str = POISSON,
    seed: int = 0,
    progress: Progress = silent,
) -> Occurrence:
    """Fit point processes to one record by maximum likelihood, and rank them (Smith and Karr, 1985).

    Parameters
    ----------
    record
        From `find_wet_days`, or `EventTimes`.
    models
        Any of `poisson`, `gamma`, `weibull`, `rcm`, `neyman-scott` and `hawkes`. Poisson is always fitted.
    bootstrap, null, seed
        How many records to simulate from the fitted model `null`, to test it against the others.
    """
    names = list(dict.fromkeys([POISSON, *([models] if isinstance(models, str) else models)]))
    titles = [find_process(name).title for name in names]
    if bootstrap:
        _check_bootstrap(names, bootstrap, null, seed)
    record.check()
    fits, share = {}, 1 / (1 + bootstrap)
    for done, (name, title) in enumerate(zip(names, titles, strict=True)):
        progress(share * done / len(names), say("Fitting: {model:words}", model=title))
        fits[name] = fit_process(name, record)
    found = Occurrence(record, fits)
    if bootstrap:
        return with_bootstrap(found, bootstrap, null, seed, within(progress, share, 1, _SIMULATING))
    return found
