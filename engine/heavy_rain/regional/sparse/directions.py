"""The direction in which each field moves, and the likelihood along it.

A short record cannot tell its gauge's trend from its level, nor a record of the rainy months its seasons. A field that
moved alone would be held by the others. So at each gauge it drags their nuggets along, as far as it is likely to.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from engine.base.arrays import Array
from engine.heavy_rain.observed.weather import Weather
from engine.heavy_rain.regional.sparse.weather import as_matrix, regress
from engine.heavy_rain.regional.sparse.working import SparseWorking
from engine.heavy_rain.regional.working import LEAST_INFORMATION
from engine.spatial.sparse.graph import Graph
from engine.spatial.sparse.nearby import Nearby

_MATCHING_ROUNDS = 2
_DENSE_SHARE = 0.15  # a matrix with more of its entries filled multiplies sooner whole
# Among crowded gauges the stand-in is too stiff for a field's broadest waves, which a move then takes only part way.
# Where the true curvature of a shift is below this share of the stand-in's, the field moves twice.
_TOO_STIFF = 0.75


class Direction(NamedTuple):
    """One field's. The likelihood's slope along it is `linear`, less `cross` and `information` times the state."""

    drag: Array  # by field and gauge: how far it moves when this field moves by 1 there; 0 for this field
    held: Array  # by gauge: the curvature that the dragged nuggets' priors usually add
    linear: Array
    cross: Array  # by gauge and shared effect
    information: Array  # by field and pair
    of_shift: Array  # by gauge: the likelihood's curvature times ones
    noise: float  # the variance of what the median gauge reads of the field
    stand_in: Array  # by gauge and slot of the graph: rows W, with WᵀW near that curvature
    unmatched: csr_array | Array  # that curvature less WᵀW
    turns: int  # moves of the field in a sweep


def _stand_in(nearby: Nearby, graph: Graph, weather: Weather, diagonal: Array, whole: float) -> Array:
    """Rows for a field, as if it were read once through the weather of a gauge with `whole` information.

    Each gauge's own noise is then scaled until the information has the right `diagonal`.
    """
    n, terms = len(diagonal), len(graph.slots) - len(diagonal)
    neighbours = nearby.earlier(graph.slots.shape[1] - 1 - terms)
    mean_weather, own = Weather(0, weather.shared / whole, weather.range_km), 1 / diagonal
    for _ in range(_MATCHING_ROUNDS + 1):
        rows = np.zeros(graph.slots.shape)
        rows[:n, np.r_[0, 1 + terms : graph.slots.shape[1]]] = regress(
            nearby, mean_weather, own, neighbours
        ).whitening()
        own = own * np.bincount(graph.slots.ravel(), rows.ravel() ** 2)[:n] / diagonal
    return rows


def _steps(blocks: Array, stiffness: Array) -> Array:
    """By moved field, field and gauge: the others' regression on it, given each gauge's own information."""
    spread = np.linalg.inv(
        np.moveaxis(blocks, -1, 0) + np.diag(np.maximum(stiffness, 1))
    )  # a vague prior may be near 0
    return np.moveaxis(spread / np.einsum("gkk->gk", spread)[..., None], 0, -1)


def directions(working: SparseWorking, nearby: Nearby, graph: Graph, stiffness: Array) -> Iterator[Direction]:
    """Each field's, where `stiffness` is the usual precision of each field's nugget."""
    forms, n, columns = working.forms, len(working.start) - 1, working.columns.astype(np.int32)
    rows = np.repeat(np.arange(n), np.diff(working.start))
    blocks = np.zeros((*working.information.shape[:2], n))
    blocks[..., rows[rows == columns]] = working.information[..., rows == columns]
    for k, step in enumerate(_steps(blocks, stiffness).astype(np.float32)):
        information = np.einsum("lp,ljp->jp", step.take(rows, axis=1), working.information)
        values = np.einsum("jp,jp->p", information, step.take(columns, axis=1))
        own = csr_array((values, columns, working.start.astype(np.int32)), (n, n))
        diagonal = np.maximum(own.diagonal(), 0) + LEAST_INFORMATION
        stand_in = _stand_in(nearby, graph, working.weather, diagonal, working.whole[k])
        matrix = as_matrix(stand_in[:n], np.where(stand_in[:n] != 0, graph.slots[:n].astype(int), -1))
        rest, drag = (own - matrix.T @ matrix).astype(np.float32), step - np.eye(len(step))[k, :, None]
        yield Direction(
            drag,
            stiffness @ drag**2,
            (step * forms.linear).sum(axis=0),
            np.einsum("lg,lgs->gs", step, forms.cross[..., len(step) :]),
            information,
            own @ np.ones(n),
            float(1 / np.median(diagonal)),
            stand_in,
            rest.toarray() if rest.nnz > _DENSE_SHARE * n**2 else rest,
            2 if own.sum() < _TOO_STIFF * (stand_in.sum(axis=1) ** 2).sum() else 1,
        )
