"""The six candidates, and the fit of one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.seeds import generator
from engine.base.wording import say
from engine.numerics import estimation
from engine.numerics.estimation import Fitted, Maximum
from engine.numerics.fit_warnings import fit_warnings
from engine.occurrence.chains import Hawkes, NeymanScott, Poisson, RenewalCox
from engine.occurrence.interface import Process
from engine.occurrence.records import EventTimes, Record, WetDays
from engine.occurrence.renewal import GammaRenewal, Renewal, WeibullRenewal

POISSON, RCM = "poisson", RenewalCox()
PROCESSES: dict[str, Process] = {
    POISSON: Poisson(),
    "gamma": GammaRenewal(),
    "weibull": WeibullRenewal(),
    "rcm": RCM,
    "neyman-scott": NeymanScott(),
    "hawkes": Hawkes(),
}
_CLOSE = 0.02  # log-likelihoods that differ by less are alike
_ROUGH, _FINE = 1e-3, 1e-5


def find_process(name: str) -> Process:
    """A candidate by name."""
    if name not in PROCESSES:
        raise unknown_name("occurrence model", name, PROCESSES)
    return PROCESSES[name]


class Peak(NamedTuple):
    """A search's end. `error` is how much the log-likelihood changed at twice the resolution."""

    point: Array
    log_likelihood: float
    resolution: int
    error: float
    converged: bool
    is_poisson: bool = False


def _height(process: Process, record: Record, resolution: int, point: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.fmax(process.log_likelihood(process.values(point), record, resolution), -np.inf))


def _ascend(process: Process, record: Record, point: Array) -> Peak:
    """Climb at ever finer resolutions, until a finer one changes nothing."""
    for resolution in process.resolutions:
        height = partial(_height, process, record, resolution)
        finer = partial(_height, process, record, 2 * resolution)
        if resolution != process.resolutions[-1] and abs(finer(point) - height(point)) > 50 * _CLOSE:
            continue
        objective = estimation.with_differences(height)
        point, found, converged = estimation.climb(objective, point, process.bounds, record.events + 1, _FINE)
        if abs((exact := finer(point)) - found) < _CLOSE:
            break
    return Peak(point, exact, resolution, abs(exact - found), converged)


def search(name: str, record: Record) -> Peak:
    """The highest likelihood of a model. Every model holds Poisson's, so none ends below it."""
    process, rate = PROCESSES[name], max(record.rate, 1e-6)
    coarse, bounds = process.resolutions[0], process.bounds
    floor = _height(PROCESSES[POISSON], record, 1, np.log([rate]))
    plain = Peak(process.point(process.as_poisson(rate)), floor, coarse, 0.0, True, name != POISSON)
    if name == POISSON:
        return plain
    height = partial(_height, process, record, coarse)
    starts = sorted((np.clip(process.point(each), *bounds.T) for each in process.starts(rate)), key=height)[::-1]
    if process.memory is not None:  # short and long memories can each have a peak
        other = next(each for each in starts if abs(each - starts[0])[process.memory] > 1)
        objective = estimation.with_differences(height)
        tops = [estimation.climb(objective, each, bounds, record.events + 1, _ROUGH) for each in (starts[0], other)]
        starts = [max(tops, key=lambda top: top[1])[0]]
    peak = _ascend(process, record, starts[0])
    if isinstance(process, Renewal):
        return peak._replace(log_likelihood=max(peak.log_likelihood, floor))
    return peak if peak.log_likelihood > floor + _CLOSE else plain


@dataclass(frozen=True, eq=False)
class ProcessFit:
    """One model at its maximum likelihood.

    Attributes
    ----------
    model, parameters, log_likelihood, aic
        Its name, and its estimates by name.
    warnings
        What must be shown beside them: a boundary, or a search that did not end well.
    """

    model: str
    parameters: Mapping[str, Fitted]
    log_likelihood: float
    warnings: tuple[str, ...]
    maximum: Maximum
    resolution: int
    is_poisson: bool

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * (len(self.parameters) - self.log_likelihood)

    @property
    def values(self) -> Array:
        """The estimates, in order."""
        return PROCESSES[self.model].values(self.maximum.point)

    def daily_intensity(self, days: WetDays) -> Array:
        """Each day's −log(chance of staying dry) given the days before, with rows for the ends of its 90% interval."""
        process = PROCESSES[self.model]

        def intensity(point: Array) -> Array:
            return -np.log1p(-process.chances(process.values(point), days, self.resolution))

        return self.maximum.band(intensity, "log")

    def intensity(self, times: ArrayLike, at: ArrayLike) -> Array:
        """λ a day `at` some moments of a season, given the exact `times` of its events. Both are in days."""
        moments = np.atleast_1d(at).astype(float)
        if not moments.size or not (np.isfinite(moments) & (moments >= 0)).all():
            raise PluviscopeError("Give one moment or more, in days from the season's start.")
        (events,) = EventTimes([times], [np.max(times, initial=1)]).times
        return PROCESSES[self.model].intensity(self.values, events, moments, 2 * self.resolution)

    def simulate(self, lengths: ArrayLike, seed: int = 0) -> EventTimes:
        """Independent seasons of these lengths in days."""
        rng, spans = generator(seed), np.atleast_1d(lengths)
        blank = EventTimes([[]] * len(spans), spans)
        return blank.observing([PROCESSES[self.model].simulate(self.values, span, rng) for span in blank.lengths])


def _warnings(process: Process, peak: Peak, held: Array, parameters: Mapping[str, Fitted]) -> list[str]:
    title = process.title
    if peak.is_poisson:
        return [
            say(
                "{model:words}: it finds no clustering, so it lies on the boundary where it is Poisson's. "
                "Ignore its parameters.",
                model=title,
            )
        ]
    titles = [each.title for each in process.parameters]
    found = fit_warnings(title, dict(zip(titles, parameters.values(), strict=True)), held, peak.converged)
    if peak.error > 5 * _CLOSE:
        found += [
            say(
                "{model:words}: its log-likelihood is accurate only to about {error:.2g}.",
                model=title,
                error=peak.error,
            )
        ]
    return found


def fit_process(name: str, record: Record) -> ProcessFit:
    """Estimates with their intervals."""
    process, peak = find_process(name), search(name, record)
    held = estimation.on_bounds(peak.point, process.bounds) | peak.is_poisson
    hessian = estimation.curvature(partial(_height, process, record, peak.resolution), peak.point, held)
    maximum = estimation.maximum(peak.point, held, hessian)

    def value(k: int, point: Array) -> Array:
        return process.values(point)[k]

    parameters = {
        each.name: maximum.estimate(partial(value, k), each.link) for k, each in enumerate(process.parameters)
    }
    warnings = tuple(_warnings(process, peak, held, parameters))
    return ProcessFit(name, parameters, peak.log_likelihood, warnings, maximum, peak.resolution, peak.is_poisson)
