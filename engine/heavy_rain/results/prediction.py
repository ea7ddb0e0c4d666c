"""How often heavy rain fell at a place, reconstructed from a fit and what the neighbouring gauges saw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import TAILS, Estimate
from engine.base.seeds import generator
from engine.gauges.periods import ALL_MONTHS, WHOLE_YEAR, Months, Period, Season, per_year
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.covariates import one_site
from engine.heavy_rain.observed.interface import Interpolator, PlaceDraws, Sites
from engine.heavy_rain.results.count_intervals import count_distribution, interval
from engine.spatial.neighbours import EVERY_GAUGE, Interpolation
from engine.spatial.places import Place, locate

_SKEWED = 1.3  # the ratio of mean to median at which the user is told


@dataclass(frozen=True)
class YearCount:
    """One year's heavy days: the mean, and a 90% predictive interval of the count.

    `days` is how many days of the year, or of its season, lie in the record; `complete` is whether all do.
    """

    year: int
    mean: float
    low: int
    high: int
    days: int
    complete: bool


@dataclass(frozen=True, eq=False)
class Counts:
    """Heavy days in a season: in each year, and in a typical one.

    `typical` has the mean of the average year, and the range that holds 9 of the record's complete years in 10.
    `average` has the same mean, with its own credible interval. All cover only `months`, those of the season that
    the gauges record.
    """

    season: Season
    years: tuple[YearCount, ...]
    typical: Estimate
    average: Estimate
    months: tuple[int, ...] = ALL_MONTHS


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
            f"Under these priors the gauges leave {place} undetermined: the nearest is {place.distances.min():,.0f} km "
            "away, and almost any count is possible. Choose a place among the gauges, or refit with cautious priors."
        )
    return draws


def _counts(draws: PlaceDraws, months: Months, season: Season) -> Counts:
    periods = [Period(year, season) for year in (*months.years(season), None)]
    weights = np.array([months.weights(period) for period in periods])
    days = weights @ months.days
    expected = np.minimum(weights @ draws.borrowed.T, days[:, None])
    plain = expected if draws.expected is draws.borrowed else np.minimum(weights @ draws.expected.T, days[:, None])
    means = plain.mean(axis=1).tolist()
    chances = [
        count_distribution(*pair, draws.dispersion)
        for pair in zip(expected, np.rint(days).astype(int).tolist(), strict=True)
    ]
    years = tuple(
        YearCount(year, means[k], *interval([chances[k]]), int(days[k]), months.is_complete(periods[k]))
        for k, year in enumerate(months.years(season))
    )
    complete = [chances[k] for k, year in enumerate(years) if year.complete] or chances[-1:]
    typical, average = Estimate(means[-1], *interval(complete)), Estimate.of(expected[-1], means[-1])
    return Counts(months.trimmed(season), years, typical, average, months.covered(season))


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
    season = season or fit.events.wettest_half()
    annual = _counts(draws, months, WHOLE_YEAR)
    seasons = tuple(_counts(draws, months, part) for part in (season, season.rest) if part and months.covered(part))
    mean, borrowed = (
        np.minimum((each * months.counted).cumsum(axis=1), (months.days * months.counted).cumsum())
        for each in (draws.expected, draws.borrowed)
    )
    cumulative = np.pad(np.vstack([mean.mean(axis=0), np.quantile(borrowed, TAILS, axis=0)]), ((0, 0), (1, 0)))
    median = np.median(draws.expected @ months.weights(Period()))
    if annual.average.mean > _SKEWED * median:
        warnings += (
            f"A few extreme draws pull the mean up here: the median is {median:.2g} days {per_year(annual.months)}. "
            "Tighter priors give a steadier answer.",
        )
    background, excitation = np.where(months.counted_days, [draws.background, draws.excitation], np.nan)
    return Prediction(place, annual, seasons, background, excitation, cumulative, draws.quantities, warnings)
