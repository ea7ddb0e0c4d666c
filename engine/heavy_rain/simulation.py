"""Posterior-predictive simulation: records that the fitted model makes by itself, with no help from the gauges."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from engine.arrays import Array
from engine.errors import PluviscopeError
from engine.heavy_rain.fit import Fit
from engine.heavy_rain.interface import TAILS, Estimate
from engine.heavy_rain.models import find_model
from engine.heavy_rain.neighbours import Interpolation
from engine.heavy_rain.periods import Period
from engine.heavy_rain.places import Place, locate
from engine.heavy_rain.prediction import place_draws
from engine.progress import Progress, silent
from engine.seeds import generator

_MOST_DAYS = 10**8  # over all runs


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated records at one place. Each run takes its own posterior draw.

    Attributes
    ----------
    place
        Where.
    heavy
        Whether each day is heavy, by run and day of the fitted record.
    typical
        The mean of the average year, and the range that holds 9 simulated years in 10.
    by_month
        Heavy days in the average January … December: rows for the mean, and the ends of the runs' 90% range.
    warnings
        What must be shown with these numbers.
    """

    place: Place
    heavy: Array
    typical: Estimate
    by_month: Array
    warnings: tuple[str, ...]


def simulate(
    fit: Fit, latitude: float, longitude: float, *, runs: int = 1000, seed: int = 0, progress: Progress = silent
) -> Simulation:
    """Simulate the whole record `runs` times at a place given in degrees."""
    months = fit.events.months
    if not isinstance(runs, Integral) or not 1 <= runs <= _MOST_DAYS // months.length:
        raise PluviscopeError(f"Ask for 1 to {_MOST_DAYS // months.length:,} runs of this record; got {runs}.")
    place = locate(fit.events.stations, latitude, longitude, Interpolation(radius=1e5))
    place_draws(fit, place, seed)  # refuses a place that is undetermined
    heavy = fit.predictor.simulate(place.latitude, place.longitude, runs, generator(seed), progress)
    monthly = np.column_stack([month.sum(axis=1) for month in np.split(heavy, months.edges[1:-1], axis=1)])
    by_month = months.by_calendar_month(monthly * months.weights(Period()))
    years = [monthly @ months.weights(Period(year)) for year in months.complete_years()] or [by_month.sum(axis=1)]
    low, high = np.quantile(np.concatenate(years), TAILS, method="inverted_cdf")
    typical = Estimate(float(by_month.sum(axis=1).mean()), float(low), float(high))
    summary = np.vstack([by_month.mean(axis=0), np.quantile(by_month, TAILS, axis=0)])
    warnings = (*fit.warnings, *place.notes, find_model(fit.model).simulation_caveat)
    return Simulation(place, heavy, typical, summary, warnings)
