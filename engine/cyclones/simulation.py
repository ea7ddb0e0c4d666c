"""Exact simulation, one generation after another."""

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.cyclones.background import day_steps
from engine.cyclones.births import Births
from engine.cyclones.process import DELAY, RANGE, Kernel, PowerLaw, Process, lag_edges
from engine.cyclones.window import displaced

_MOST_STORMS = 200_000


def simulate_births(
    process: Process, point: Array, winds: Array, start: float, end: float, rng: Generator
) -> tuple[Births, Array]:
    """Storms from `start` to `end`, and which row of `winds` each was given at random. The paper models no marks."""
    window, power = process.background.window, process.productivity(point, winds)
    middles, step = day_steps(start, end)
    days = np.repeat(middles, rng.poisson(step * process.rate(point, middles)))
    days = days + step * rng.uniform(-0.5, 0.5, len(days))
    latitude, longitude = process.background.scatter(len(days), rng)
    generations = [(days, latitude, longitude, rows := rng.integers(len(winds), size=len(days)))]
    while len(days) and process.marks is not None:
        masses = Kernel(point[DELAY], lag_edges(days, start, end)).within
        expected = power[rows] * np.diff(masses)
        if sum(len(each[0]) for each in generations) + expected.sum() > _MOST_STORMS:
            raise PluviscopeError(f"The simulation passed {_MOST_STORMS:,} storms: this fit explodes. Use another.")
        parent, age = np.divmod(np.repeat(np.arange(expected.size), rng.poisson(expected).ravel()), expected.shape[1])
        lags = PowerLaw.at(point[DELAY]).quantile(rng.uniform(masses[parent, age], masses[parent, age + 1]))
        squared = PowerLaw.at(point[RANGE]).quantile(rng.random(len(parent)))
        latitude, longitude = displaced(latitude[parent], longitude[parent], squared, rng)
        inside = window.holds(latitude, longitude)
        days, latitude, longitude = (days[parent] + lags)[inside], latitude[inside], longitude[inside]
        generations.append((days, latitude, longitude, rows := rng.integers(len(winds), size=len(days))))
    days, latitude, longitude, rows = map(np.concatenate, zip(*generations, strict=True))
    order = np.argsort(days)
    return Births(days[order], latitude[order], longitude[order], winds[rows[order]], window, start, end), rows[order]
