"""Posterior-predictive simulation: records that the fitted model makes by itself, with no help from the gauges."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.estimate import TAILS, Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.wording import say
from engine.gauges.periods import Period
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model
from engine.heavy_rain.observed.covariates import one_site
from engine.heavy_rain.results.prediction import place_draws
from engine.spatial.neighbours import EVERY_GAUGE
from engine.spatial.places import Place, locate

_MOST_DAYS = 10**8  # over all runs


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated records at one place. Each run takes its own posterior draw.

    Attributes
    ----------
    place
        Where.
    heavy
        Whether each day is heavy, by run and day of the fitted record. No day is, unless it is `counted`.
    typical
        The mean of the average year, and the range that holds 9 simulated years in 10.
    by_month
        Heavy days in the average January … December: rows for the mean, and the ends of the runs' 90% range.
        NaN for a month that no gauge records.
    warnings
        What must be shown with these numbers.
    years
        Heavy days by run and complete year.
    counted
        Which days lie in the months and years that the gauges record. None stands for all.
    """

    place: Place
    heavy: Array
    typical: Estimate
    by_month: Array
    warnings: tuple[str, ...]
    years: Array
    counted: Array | None = None

    def chance_of_more_than(self, days: float) -> Estimate:
        """The chance that a year has more than this many heavy days. The interval is the simulation's own error."""
        by_run = (self.years > days).mean(axis=1)
        return _with_error(by_run, np.ones(len(by_run)))

    def chance_of_another(self, within_days: int = 7) -> Estimate:
        """The chance that a heavy day is followed by another so soon. The interval is the simulation's own error."""
        so_far, first = self.heavy.cumsum(axis=1, dtype=np.int32), self.heavy[:, :-within_days]
        if self.counted is not None:  # what follows the last days of a recorded season is unknown
            left_out = (~self.counted).cumsum()
            first = first & (left_out[within_days:] == left_out[:-within_days])
        followed = first & (so_far[:, within_days:] > so_far[:, :-within_days])
        return _with_error(followed.sum(axis=1), first.sum(axis=1))


def _with_error(successes: Array, trials: Array) -> Estimate:
    """A ratio of totals over independent runs."""
    total = max(trials.sum(), 1)
    share = successes.sum() / total
    error = 1.645 * np.sqrt(((successes - share * trials) ** 2).sum()) / total
    return Estimate(float(share), float(max(share - error, 0)), float(min(share + error, 1)))


def simulate(
    fit: Fit,
    latitude: float,
    longitude: float,
    *,
    runs: int = 1000,
    covariates: Mapping[str, float] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Simulation:
    """Simulate the whole record `runs` times at a place given in degrees."""
    months = fit.events.months
    if not isinstance(runs, Integral) or not 1 <= runs <= _MOST_DAYS // months.length:
        raise PluviscopeError(
            say("Ask for 1 to {most:,} runs of this record; got {runs}.", most=_MOST_DAYS // months.length, runs=runs)
        )
    place = locate(fit.events.stations, latitude, longitude, EVERY_GAUGE)
    site = one_site(fit.events, place.latitude, place.longitude, covariates)
    place_draws(fit.predictor, place, site, seed)  # refuses a place that is undetermined
    heavy = fit.predictor.simulate(site, runs, generator(seed), progress) & months.counted_days
    monthly = np.column_stack([month.sum(axis=1) for month in np.split(heavy, months.edges[1:-1], axis=1)])
    by_month = months.by_calendar_month(monthly * months.weights(Period()))
    years = [monthly @ months.weights(Period(year)) for year in months.complete_years()] or [by_month.sum(axis=1)]
    low, high = np.quantile(np.concatenate(years), TAILS, method="inverted_cdf")
    typical = Estimate(float(by_month.sum(axis=1).mean()), float(low), float(high))
    summary = np.vstack([by_month.mean(axis=0), np.quantile(by_month, TAILS, axis=0)])
    summary[:, months.year_days == 0] = np.nan
    warnings = (
        *fit.warnings_for(Period(), place),
        *place.notes,
        *fit.height_warnings(place.latitude, place.longitude, EVERY_GAUGE),
        *filter(None, [find_model(fit.model).simulation_caveat]),
    )
    return Simulation(place, heavy, typical, summary, warnings, np.column_stack(years), months.counted_days)
