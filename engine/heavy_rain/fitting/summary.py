"""A fit's parameters as rows of a table."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model


@dataclass(frozen=True, eq=False)
class ParameterRow:
    """One value of a parameter, such as that of one gauge. `draws` are by chain and draw."""

    label: str
    draws: Array
    estimate: Estimate
    rhat: float
    ess: float


def parameter_rows(fit: Fit, name: str) -> list[ParameterRow]:
    """Every value of one parameter. A parameter with one value has an empty label."""
    model, draws, found = find_model(fit.model), fit.posterior[name], fit.diagnostics
    labels = {"station": fit.events.stations.names, **model.coordinates(fit.events)}
    rows, axes = [], [labels[dimension] for dimension in model.dimensions[name]]
    for index, words in zip(np.ndindex(draws.shape[2:]), itertools.product(*axes), strict=True):
        values, health = draws[(..., *index)], (float(each[name][index]) for each in (found.rhat, found.ess))
        rows.append(ParameterRow(", ".join(map(str, words)), values, Estimate.of(values), *health))
    return rows
