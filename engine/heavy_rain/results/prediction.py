"""How often heavy rain fell at a place, reconstructed from a fit and what the neighbouring gauges saw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import TAILS, Estimate
from engine.base.seeds import generator
from engine.base.wording import say
from engine.gauges.periods import WHOLE_YEAR, Months, Period, Season, per_year
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.covariates import one_site
from engine.heavy_rain.observed.interface import Interpolator, PlaceDraws, Sites
from engine.heavy_rain.results.counts import Counts, by_season, counts_of
from engine.spatial.neighbours import EVERY_GAUGE, Interpolation
from engine.spatial.places import Place, locate

_SKEWED = 1.3  # the ratio of mean to median at which the user is told


@dataclass(frozen=True, eq=False)
class Prediction:
    """The record at one place.

    Attributes
    ----------
    place
        Where, with the neighbours' weights.
    annual
        Heavy days by year, in the months that the gauges record: `annual.months`.
    seasons
        The same for the season that was asked for, and for the rest of the year.
    background, excitation
        The two parts of the mean intensity λ(t) on each day of the record, per day. NaN where no gauge records.
    cumulative
        Λ(t) at the start and at the end of each month: rows for the mean, and the ends of its 90% credible band.
    quantities
        The model's own quantities here, by the names of their map layers.
    warnings
        What must be shown with these numbers.
    """

    place: Place
    annual: Counts
    seasons: tuple[Counts, ...]
    background: Array
    excitation: Array
    cumulative: Array
    quantities: Mapping[str, Estimate]
    warnings: tuple[str, ...]


def find_place(fit: Fit, latitude: float, longitude: float, interpolation: Interpolation) -> Place:
    """A place, with the weights that this fit's model gives to the gauges there."""
    if fit.by_distance(interpolation):
        return locate(fit.events.stations, latitude, longitude, interpolation)
    place = locate(fit.events.stations, latitude, longitude, EVERY_GAUGE)
    weights = fit.predictor.lenders(np.array([place.latitude]), np.array([place.longitude]))[0]
    return replace(place, weights=weights, radius_km=None)


def place_draws(interpolator: Interpolator, place: Place, site: Sites, seed: int) -> PlaceDraws:
    """The model's account of a place, unless the gauges leave it undetermined."""
    draws = interpolator.place(site, place.weights, generator(seed))
    if draws.vague:
        raise PluviscopeError(
            say(
                "Under these priors the gauges leave {place:words} undetermined: the nearest is {km:,.0f} km away, "
                "and almost any count is possible. Choose a place among the gauges, or refit with cautious priors.",
                place=place,
                km=place.distances.min(),
            )
        )
    return draws


def _cumulative(draws: PlaceDraws, months: Months) -> Array:
    def so_far(monthly: Array) -> Array:
        totals = (monthly * months.counted).cumsum(axis=1)
        return np.minimum(totals, (months.days * months.counted).cumsum(), out=totals)

    borrowed = so_far(draws.borrowed)
    mean = (borrowed if draws.expected is draws.borrowed else so_far(draws.expected)).mean(axis=0)
    ordered = np.sort(np.ascontiguousarray(borrowed.T))  # several times sooner than `np.quantile` along a first axis
    share, below = np.modf(np.multiply(TAILS, len(borrowed) - 1))
    low, high = (ordered[:, np.minimum(below.astype(int) + step, len(borrowed) - 1)] for step in (0, 1))
    return np.pad(np.vstack([mean, (low + share * (high - low)).T]), ((0, 0), (1, 0)))


def predict(
    fit: Fit,
    latitude: float,
    longitude: float,
    *,
    interpolation: Interpolation | None = None,
    season: Season | None = None,
    covariates: Mapping[str, float] | None = None,
    seed: int = 0,
) -> Prediction:
    """Reconstruct the heavy-rain days at a place.

    Parameters
    ----------
    latitude, longitude
        In degrees, negative for south and west.
    interpolation
        Kriged weights, or weights by distance with their radius and power. The default is the model's own way.
    season
        The months to count apart from the rest. The default is the wettest half of those that are recorded.
    covariates
        The place's value of each site covariate of the fit.
    """
    months, interpolation = fit.events.months, interpolation or Interpolation()
    place = find_place(fit, latitude, longitude, interpolation)
    site = one_site(fit.events, place.latitude, place.longitude, covariates, needed=not fit.blends(interpolation))
    draws = place_draws(fit.interpolator(interpolation), place, site, seed)
    warnings = (*fit.warnings_for(Period(None, season or WHOLE_YEAR), place), *place.notes, *draws.notes)
    warnings += tuple(fit.height_warnings(place.latitude, place.longitude, interpolation))
    annual, seasons = (
        counts_of(draws, months, WHOLE_YEAR),
        by_season(draws, months, season or fit.events.wettest_half()),
    )
    median = np.median(draws.expected @ months.weights(Period()))
    if annual.average.mean > _SKEWED * median:
        warnings += (
            say(
                "A few extreme draws pull the mean up here: the median is {median:.2g} days {when:words}. "
                "Tighter priors give a steadier answer.",
                median=median,
                when=per_year(annual.months),
            ),
        )
    background, excitation = np.where(months.counted_days, [draws.background, draws.excitation], np.nan)
    return Prediction(
        place, annual, seasons, background, excitation, _cumulative(draws, months), draws.quantities, warnings
    )
