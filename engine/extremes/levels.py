"""Return levels at one place, and how rare a given rain is there."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import Estimate
from engine.base.wording import say
from engine.extremes import cautions, gev
from engine.extremes.fitting import ExtremesFit
from engine.extremes.maxima import DURATIONS, duration_index
from engine.extremes.posterior import Posterior
from engine.spatial.neighbours import EVERY_GAUGE
from engine.spatial.places import Place, locate

PERIODS = (2, 5, 10, 25, 50, 100)
"""The return periods of a table, in years."""
SHORTEST_YEARS, LONGEST_YEARS = 1.05, 1000.0
"""Nothing is said of a rain that is commoner or rarer."""

_CURVE = np.union1d([SHORTEST_YEARS, *PERIODS, LONGEST_YEARS], gev.years_of(np.arange(-0.9, 6.8, 0.25)))
_FEWEST_ALONE = 20


def check_period(years: float) -> None:
    """Refuse a return period that is not reported."""
    if not isinstance(years, Real) or not SHORTEST_YEARS <= years <= LONGEST_YEARS:
        raise PluviscopeError(
            f"A return period must lie between {SHORTEST_YEARS:g} and {LONGEST_YEARS:,.0f} years; got {years}."
        )


@dataclass(frozen=True)
class Rarity:
    """How rare a rain is.

    Attributes
    ----------
    rain, days
        The amount in mm, and its duration.
    years
        The return period whose mean level it is, with 90% bounds. 1,000 stands for that or more, and 1.05 for that or
        less.
    within_years, chance
        The chance, from 0 to 1, that it is exceeded at least once in so many years.
    warnings
        Those of this answer, beside the place's own.
    """

    rain: float
    days: int
    years: Estimate
    within_years: float
    chance: Estimate
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ReturnLevels:
    """The rain that a place's wettest days of a year exceed with a chance of one in so many.

    Attributes
    ----------
    place
        Where, with its distances to the fit's `stations`.
    days
        The duration that the methods use unless they are given another.
    periods, curves
        Return periods in years; and in mm, the mean, low and high level by duration (1, 2, 3, 5 days) and period.
    record_years
        The length of the longest record nearby.
    warnings
        What must be shown beside the levels.
    """

    place: Place
    days: int
    periods: Array
    curves: Array
    record_years: int
    warnings: tuple[str, ...]

    def _curves(self, days: int | None) -> Array:
        return self.curves[:, duration_index(self.days if days is None else days)]

    def level(self, years: float, days: int | None = None) -> Estimate:
        """The level of a return period, in mm, with its 90% credible bounds."""
        check_period(years)
        variate, known = gev.variate_of(years), gev.variate_of(self.periods)
        return Estimate(*(float(np.interp(variate, known, curve)) for curve in self._curves(days)))

    def table(self, days: int | None = None) -> dict[int, Estimate]:
        """The levels of 2, 5, 10, 25, 50 and 100 years."""
        return {years: self.level(years, days) for years in PERIODS}

    def rarity(self, rain: float, days: int | None = None, within_years: float = 30) -> Rarity:
        """How rare it is for so many mm to be exceeded. This is the inverse of `level`."""
        if not isinstance(rain, Real) or not 0 < rain < np.inf:
            raise PluviscopeError(say("Give an amount of rain above 0."))
        if not isinstance(within_years, Real) or not 1 <= within_years <= LONGEST_YEARS:
            raise PluviscopeError(say("Give a span of 1 to {most:,.0f} years.", most=LONGEST_YEARS))
        variates = [np.interp(rain, curve, gev.variate_of(self.periods)) for curve in self._curves(days)]
        middle, longest, shortest = gev.years_of(variates).round(6).tolist()
        chance = Estimate(*(1 - (1 - 1 / years) ** within_years for years in (middle, longest, shortest)))
        years, warnings = Estimate(middle, shortest, longest), tuple(cautions.of_a_period(middle, self.record_years))
        return Rarity(float(rain), self.days if days is None else days, years, within_years, chance, warnings)


def observed_maxima(fit: ExtremesFit, gauge: int, days: int) -> tuple[Array, Array]:
    """A fitted gauge's maxima in rising order, after their return periods by Gringorten's plotting positions."""
    rain = fit.maxima.rain[duration_index(days), fit.maxima.usable[gauge]]
    rain = np.sort(rain[np.isfinite(rain)])
    return (len(rain) + 0.12) / (np.arange(len(rain), 0, -1) - 0.44), rain


def gauge_alone(fit: ExtremesFit, gauge: int, days: int) -> dict[str, float] | None:
    """A fitted gauge's own GEV by maximum likelihood, to compare with. A short record is too unsure to give one."""
    rain = observed_maxima(fit, gauge, days)[1]
    if len(np.unique(rain)) < _FEWEST_ALONE:
        return None
    location, scale, shape = gev.maximum_likelihood(rain)
    return {"location": location, "scale": scale, "shape": shape}


def levels_at(posterior: Posterior, latitude: float, longitude: float, days: int | None = None) -> ReturnLevels:
    """`predict_extremes`, from a posterior that is kept for the next place."""
    fit, maxima = posterior.fit, posterior.fit.maxima
    days = DURATIONS[duration_index(fit.days if days is None else days)]
    place = locate(fit.stations, latitude, longitude, EVERY_GAUGE)
    to_dry = np.where(maxima.too_dry, maxima.stations.distances_from(latitude, longitude)[0], np.inf)
    if to_dry.min() < place.distances.min():
        raise PluviscopeError(cautions.too_dry(maxima.stations.names[to_dry.argmin()]))
    curves = posterior.levels(np.array([place.latitude]), np.array([place.longitude]), _CURVE, len(DURATIONS))[..., 0]
    near = cautions.gauges_near(place.distances)
    record = cautions.record_years(maxima, near)
    warnings = (
        *fit.standing_warnings,
        *place.notes,
        *cautions.of_heights(maxima, np.array([place.latitude]), np.array([place.longitude])),
        *cautions.of_gauges(maxima, fit.ceilings, near),
        *cautions.of_a_period(PERIODS[-1], record),
    )
    return ReturnLevels(place, days, _CURVE, curves, record, warnings)


def predict_extremes(
    fit: ExtremesFit, latitude: float, longitude: float, *, days: int | None = None, seed: int = 0
) -> ReturnLevels:
    """The return levels of every duration at a place. None falls as the duration or the period grows.

    Away from a gauge, the bounds include the local variation between places. A place far from every gauge is refused.
    """
    return levels_at(Posterior(fit, seed), latitude, longitude, days)
