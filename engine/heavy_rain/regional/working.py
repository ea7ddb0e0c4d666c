"""The likelihood of the monthly counts, as a Gaussian in the log-odds around a given chance (a quasi-likelihood).

Its covariance holds the weather that gauges share, so that one storm over ten gauges is not taken for ten.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, xlog1py, xlogy

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import DenseAlgebra, distrust, long_run_weather
from engine.heavy_rain.regional.terms import Terms
from engine.numerics.references import by_reference

LEAST_INFORMATION = 1e-4  # keeps a gauge with next to no record from making a matrix singular
_WORSE, _CLEARLY = 1.1, 20.0  # a factor and a margin on minus a gauge's log-likelihood


@by_reference
class Forms(NamedTuple):
    """Terms in the fields f and the shared effects u: a shift of each field, then the years and months."""

    linear: Array  # by field and gauge
    cross: Array  # by field, gauge and shared effect
    shared_information: Array
    shared_linear: Array


@by_reference
class Working(NamedTuple):
    """The whole quadratic form."""

    forms: Forms
    information: Array  # by field, field, gauge and gauge
    noise: Array  # by field: the inverse of its own information
    noise_root: Array


def rough_chance(events: Events, terms: Terms) -> Array:
    """By gauge and month: the network's calendar, scaled to each year and each gauge. It is only a start."""
    heavy, valid, months = events.monthly_heavy, events.monthly_valid, events.months
    usual = months.by_calendar_month(heavy.sum(axis=0)), months.by_calendar_month(valid.sum(axis=0))
    overall = heavy.sum() / valid.sum()
    chance = np.tile(((usual[0] + 30 * overall) / (usual[1] + 30))[months.month - 1], (len(heavy), 1))
    by_year = [np.bincount(terms.year, values.sum(axis=0)) + 5 for values in (heavy, valid * chance)]
    chance *= (by_year[0] / by_year[1])[terms.year]
    chance *= ((heavy.sum(axis=1) + 2) / ((valid * chance).sum(axis=1) + 2))[:, None]
    return np.minimum(chance, 0.98)


def bounded_chance(log_odds: Array) -> Array:
    """The chance, kept off 0 and 1."""
    return expit(np.clip(log_odds, -14, 6))


def without_overshoot(events: Events, before: Array, after: Array) -> Array:
    """The next point to linearise at: `after`, but for gauges that it fits far worse than `before` did.

    A gauge whose season is unlike the network's makes the linear step overshoot, and each later one more. Such a gauge
    goes to its own calendar instead.
    """
    heavy, valid, months = events.monthly_heavy, events.monthly_valid, events.months
    old, new = (-(xlogy(heavy, p) + xlog1py(valid - heavy, -p)).sum(axis=1) for p in (before, after))
    if not (overshot := new > _WORSE * old + _CLEARLY).any():
        return after
    own = (months.by_calendar_month(heavy) + 0.5) / (months.by_calendar_month(valid) + 15)
    own = np.where(np.isnan(events.frequency), events.usual_rate + 1e-4, own)
    return np.where(overshot[:, None], np.minimum(own, 0.98)[:, months.month - 1], after)


def working_response(events: Events, chance: Array) -> tuple[Array, Array]:
    """By gauge and month: the count's binomial deviation, and the log-odds that the count implies to first order."""
    valid = events.monthly_valid
    root = np.sqrt(valid * chance * (1 - chance))
    return root, logit(chance) + (events.monthly_heavy - valid * chance) / np.where(valid > 0, root**2, 1)


def assemble(events: Events, terms: Terms, pulled: Array, summed: Array) -> Forms:
    """The forms, from each month's information times the response and times ones, by gauge and month."""
    basis = terms.basis
    shared = np.vstack([basis, np.eye(terms.years)[:, terms.year], np.eye(12)[:, events.months.month - 1]])
    cross = (basis[:, None] * summed) @ shared.T
    return Forms(basis @ pulled.T, cross, (shared * summed.sum(axis=0)) @ shared.T, shared @ pulled.sum(axis=0))


def linearise(events: Events, terms: Terms, chance: Array) -> Working:
    """One step of iteratively reweighted least squares. A month that a gauge missed is integrated out."""
    valid, basis, n = events.monthly_valid, terms.basis, len(chance)
    (root, response), algebra = working_response(events, chance), DenseAlgebra(events.stations.separation)
    weather = long_run_weather(events, terms.year, chance, algebra)
    information = np.zeros((len(basis) ** 2, n * n))
    pulled, summed = np.empty_like(chance), np.empty_like(chance)
    for year, extra in enumerate(distrust(events, terms.year, chance, weather, algebra)):
        precision = weather.precision(events.stations.separation, extra)
        chosen, stack = np.flatnonzero(terms.year == year), []
        for month in chosen:
            absent = valid[:, month] == 0
            part = precision - precision[:, absent] @ np.linalg.solve(precision[absent][:, absent], precision[absent])
            stack.append(part := part * np.outer(root[:, month], root[:, month]))
            pulled[:, month], summed[:, month] = part @ response[:, month], part.sum(axis=1)
        products = (basis[:, None, chosen] * basis[:, chosen]).reshape(-1, len(chosen))
        information += products @ np.reshape(stack, (len(chosen), -1))
    blocks = information.reshape(len(basis), len(basis), n, n)
    noise = np.linalg.inv(np.einsum("kkij->kij", blocks) + LEAST_INFORMATION * np.eye(n))
    forms = assemble(events, terms, pulled, summed)
    return Working(forms, blocks, np.ascontiguousarray(noise), np.linalg.cholesky((noise + noise.mT) / 2))
