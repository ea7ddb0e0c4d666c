"""The candidates, and the fit of one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.wording import say, say_n
from engine.cyclones.background import YEAR_DAYS, Background, day_steps
from engine.cyclones.births import Births
from engine.cyclones.likelihood import Likelihood
from engine.cyclones.marks import BASES, MILE_A_MINUTE, Kind, Marks
from engine.cyclones.process import DELAY, MARKS, PRODUCTIVITY, RANGE, SEASON, PowerLaw, Process
from engine.cyclones.simulation import simulate_births
from engine.numerics import estimation
from engine.numerics.estimation import Fitted, Link, Maximum
from engine.numerics.fit_warnings import fit_warnings


class Candidate(NamedTuple):
    """A model's title, and its kind of mark unless it is Poisson's."""

    title: str
    marks: Kind | None


POISSON, UNMARKED, FUNCTIONAL, TWO_STEP = "poisson", "unmarked", "functional-marked", "two-step"
MODELS = {
    POISSON: Candidate(say("No triggering (Poisson)"), None),
    UNMARKED: Candidate(say("All trigger alike (unmarked)"), "none"),
    "scalar-marked": Candidate(say("By peak wind (scalar-marked)"), "scalar"),
    FUNCTIONAL: Candidate(say("By wind history (functional-marked)"), "functional"),
}
"""Those with a proper likelihood, which can be compared."""
CANDIDATES = {**MODELS, TWO_STEP: Candidate(say("The paper's method (two steps)"), "two-step")}
TITLES = {
    "log_rate": say("log of storms a day β₀"),
    "trend": say("trend a decade β₁"),
    "sine": say("season's sine β₂"),
    "cosine": say("season's cosine β₃"),
    "productivity": say("productivity κ"),
    "time_offset": say("time offset c (days)"),
    "time_power": say("time power p"),
    "space_offset": say("space offset d (km²)"),
    "space_power": say("space power q"),
    "peak_wind": say("weight of the peak wind"),
    **{f"spline_{k}": say("weight of the wind's stage {k:d} (B-spline)", k=k) for k in range(1, BASES + 1)},
}
"""Of the parameters, in the order of a point's coordinates."""
FEWEST_STORMS, FEWEST_YEARS, MOST_STORMS = 30, 3, 3000

_TAILS = (0.05, 20.0)
# Six-hourly times and tenths of a degree resolve no narrower kernel, and ties would make the likelihood unbounded.
_BOUNDS = [(-40, 10), (-5, 5), (-30, 30), (-30, 30), *np.log([(1e-4, 50), (0.25, 3650), _TAILS, (20**2, 1e8), _TAILS])]
_MARK_BOUNDS = (-25, 25)
_STARTS = ((5.0, 500.0), (60.0, 2000.0))  # days and km: near triggering and busy seasons can each have a peak
_CLOSE = 0.02


def check_enough(births: Births) -> None:
    """Refuse too few storms, or too many."""
    years = len(set(births.years.tolist()))
    if len(births) < FEWEST_STORMS or years < FEWEST_YEARS:
        raise too_few(len(births), years)
    if len(births) > MOST_STORMS:
        raise PluviscopeError(
            say(
                "There are {count:,} storms, and {most:,} is the limit. Choose fewer years.",
                count=len(births),
                most=MOST_STORMS,
            )
        )


def too_few(storms: int, years: int) -> PluviscopeError:
    """The error for them."""
    found = say_n(
        "Too few storms: {count:d} in {n:d} year.", "Too few storms: {count:d} in {n:d} years.", years, count=storms
    )
    mend = say(
        "The models need {count:d} in {years:d} years. Choose more years, fewer records or a lower wind.",
        count=FEWEST_STORMS,
        years=FEWEST_YEARS,
    )
    return PluviscopeError(f"{found} {mend}")


class Peak(NamedTuple):
    """A search's end."""

    process: Process
    point: Array
    log_likelihood: float
    converged: bool
    is_poisson: bool = False


def _bounds(size: int) -> Array:
    return np.array([*_BOUNDS, *[_MARK_BOUNDS] * size][:size], dtype=float)


def search(
    name: str,
    births: Births,
    background: Background,
    *,
    nested: Array | None = None,
    wind_unit: float = MILE_A_MINUTE,
    progress: Progress = silent,
) -> Peak:
    """The highest likelihood of a model. A marked one may start from the `nested`, unmarked one's point."""
    title, kind = CANDIDATES[name]
    middle, span = (births.start + births.end) / 2, (births.start, births.end)

    def climb(likelihood: Likelihood, start: Array) -> tuple[Array, float, bool]:
        def objective(point: Array) -> tuple[float, Array]:
            progress(0, title)
            return likelihood(point)

        return estimation.climb(objective, start, _bounds(len(start)), len(births) / 10, 1e-5)

    plain, flat = Process(background, middle, None), np.array([math.log(len(births) / (span[1] - span[0])), 0, 0, 0])
    poisson = Peak(plain, *climb(Likelihood(plain, births, *span), flat))
    if kind is None:
        return poisson
    marks = Marks.of(kind, births.winds, wind_unit)
    process, zeros = Process(background, middle, marks), np.zeros(len(marks.names))
    season = poisson.point - [0.2, 0, 0, 0]
    starts = [np.array([*season, *np.log([0.2, days, 1, km**2, 1]), *zeros]) for days, km in _STARTS]
    none = np.array([*poisson.point, _BOUNDS[PRODUCTIVITY][0], *starts[0][DELAY.start :]])
    if nested is not None and nested[PRODUCTIVITY] > none[PRODUCTIVITY]:
        starts = [np.append(nested, zeros)]
    likelihood = Likelihood(process, births, *span)
    peak = Peak(process, *max((climb(likelihood, start) for start in starts), key=lambda top: top[1]))
    if name == FUNCTIONAL:  # its marks are nearly collinear
        further = estimation.past_shelf(likelihood, peak.point, _bounds(len(peak.point)))
        peak = peak if further is None else Peak(process, *climb(likelihood, further))
    if peak.log_likelihood > poisson.log_likelihood + _CLOSE:
        return peak
    return Peak(process, none, poisson.log_likelihood, poisson.converged, True)


@dataclass(frozen=True, eq=False)
class CycloneFit:
    """One model at its maximum likelihood.

    Attributes
    ----------
    model, parameters, log_likelihood, aic
        Its name, and its estimates by name.
    derived
        What follows from them: `peak_day`, `triggered_share`, `typical_delay_days` and `typical_range_km`.
    triggered
        Rows for each storm's chance of having been triggered, and for the ends of its 90% interval.
    warnings, converged
        What must be shown beside them: a boundary, or a search that did not end well; and whether it did.
    """

    model: str
    parameters: Mapping[str, Fitted]
    derived: Mapping[str, Fitted]
    log_likelihood: float
    triggered: Array
    warnings: tuple[str, ...]
    converged: bool
    process: Process
    maximum: Maximum
    births: Births

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * (len(self.parameters) - self.log_likelihood)

    def intensity(self, day: float, latitude: Array, longitude: Array) -> Array:
        """Births for each day and km² at some places, on a day from 1970."""
        return self.process.intensity(self.maximum.point, self.births, day, latitude, longitude)

    def season(self, days: Array) -> Array:
        """The background's storms a day on some days of the year, averaged over the years; with its 90% interval."""
        middles, _ = day_steps(self.births.start, self.births.end)

        def rate(point: Array) -> Array:
            trend = self.process.rate(point[SEASON] * [1, 1, 0, 0], middles).mean()
            return trend * self.process.rate(point[SEASON] * [0, 0, 1, 1], days)

        return self.maximum.band(rate, "log")

    def likeliest_parent(self, storm: int) -> tuple[int, float] | None:
        """The storm that most likely triggered one, and the chance that it did."""
        births, own = self.births, slice(storm, storm + 1)
        parts = self.process.excitation(self.maximum.point, births, births.days[own], births.squared[own])[0]
        if not parts.any():
            return None
        return int(parts.argmax()), float(self.triggered[0, storm] * parts.max() / parts.sum())

    def simulate(self, seed: int = 0) -> Births:
        """Other births in the same years: `days` from 1970, `latitude`, `longitude`, and resampled `winds`."""
        births, rng = self.births, generator(seed)
        return simulate_births(self.process, self.maximum.point, births.winds, births.start, births.end, rng)[0]


def _parameters(names: list[str], maximum: Maximum) -> dict[str, Fitted]:
    def coordinate(k: int, point: Array) -> Array:
        return point[k]

    shown: dict[str, tuple[Callable[[Array], ArrayLike], Link]] = {
        "productivity": (lambda point: np.exp(point[PRODUCTIVITY]), "log"),
        "time_offset": (lambda point: PowerLaw.at(point[DELAY]).offset, "log"),
        "time_power": (lambda point: PowerLaw.at(point[DELAY]).tail, "log"),
        "space_offset": (lambda point: PowerLaw.at(point[RANGE]).offset, "log"),
        "space_power": (lambda point: PowerLaw.at(point[RANGE]).tail, "log"),
    }
    found = {}
    for k, name in enumerate(names):
        each = maximum.estimate(*shown.get(name, (partial(coordinate, k), "plain")))
        each = Fitted(each.value) if maximum.held[k] else each
        found[name] = each.shifted(1) if name.endswith("power") else each
    return found


def _derived(maximum: Maximum, likelihood: Likelihood) -> dict[str, Fitted]:
    wave = complex(maximum.point[3], maximum.point[2])

    def peak_day(point: Array) -> float:
        turn = np.angle(wave) % (2 * math.pi) + np.angle(complex(point[3], point[2]) / wave)
        return float(YEAR_DAYS * turn / (2 * math.pi))

    found = {"peak_day": maximum.estimate(peak_day, "plain")}
    if len(maximum.point) > PRODUCTIVITY and not maximum.held[PRODUCTIVITY:].all():
        found["triggered_share"] = maximum.estimate(lambda point: likelihood.triggered(point).mean(), "logit")
        found["typical_delay_days"] = maximum.estimate(lambda point: likelihood.typical_link(point)[0], "log")
        found["typical_range_km"] = maximum.estimate(lambda point: likelihood.typical_link(point)[1], "log")
    return found


def _warnings(title: str, peak: Peak, held: Array, parameters: Mapping[str, Fitted]) -> list[str]:
    if peak.is_poisson:
        return [
            say(
                "{model:words}: it finds no triggering, so it lies on the boundary where it is Poisson's. "
                "Ignore its parameters of triggering.",
                model=title,
            )
        ]
    found = fit_warnings(title, {TITLES[name]: each for name, each in parameters.items()}, held, peak.converged)
    fast = say("At that value, triggering fades faster than any power law.")
    slow = say("At that value, triggering fades so slowly that it acts as a second background.")
    for k, name in enumerate(compress(parameters, held)):  # their warnings come first
        if name.endswith("power"):
            found[k] += f" {fast if parameters[name].value > 2 else slow}"
    return found


def describe(name: str, peak: Peak, births: Births) -> CycloneFit:
    """A search's end with its intervals."""
    point, marks = peak.point, peak.process.marks
    likelihood = Likelihood(peak.process, births, births.start, births.end)
    held = estimation.on_bounds(point, _bounds(len(point)))
    held[PRODUCTIVITY:] |= peak.is_poisson
    maximum = estimation.maximum(point, held, estimation.curvature_of_gradient(likelihood, point, held))
    parameters = _parameters([*list(TITLES)[: min(len(point), MARKS.start)], *(marks.names if marks else ())], maximum)
    warnings = tuple(_warnings(CANDIDATES[name].title, peak, held, parameters))
    triggered = np.zeros((3, len(births)))
    if marks is not None and not peak.is_poisson:
        triggered = maximum.band(likelihood.triggered, "logit")
    derived = _derived(maximum, likelihood)
    return CycloneFit(
        name,
        parameters,
        derived,
        peak.log_likelihood,
        triggered,
        warnings,
        peak.converged,
        peak.process,
        maximum,
        births,
    )
