"""The quasi-likelihood of a large network, whose information between gauges is sparse."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import Weather, distrust, long_run_weather
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra, as_matrix, like_months, regress
from engine.heavy_rain.regional.terms import Terms
from engine.heavy_rain.regional.working import LEAST_INFORMATION, Forms, assemble, working_response
from engine.numerics.compiled import kernel
from engine.spatial.sparse.graph import Graph

_MATCHING_ROUNDS = 2


class SparseWorking(NamedTuple):
    """The information of a pair of gauges in `columns`, with gauge i's pairs at start[i]:start[i + 1]."""

    forms: Forms
    start: Array
    columns: Array
    information: Array  # by field, field and pair
    stand_in: Array  # by field, gauge and slot of the graph: rows W, with WᵀW near the field's own information
    unmatched: tuple[csr_array, ...]  # by field: its own information less WᵀW


@kernel
def _gather(
    by_row: tuple[Array, Array, Array],
    by_gauge: tuple[Array, Array, Array],
    products: Array,
    start: Array,
    columns: Array,
    information: Array,
) -> None:
    """Fill `information`, by pair, with the sum over a matrix's rows of two gauges' entries times that month's
    `products`. The matrix has a row for each month and gauge, and comes compressed both ways.
    """
    n, size = len(start) - 1, products.shape[1]
    sums = np.zeros((n, size))
    for gauge in range(n):
        for entry in range(by_gauge[0][gauge], by_gauge[0][gauge + 1]):
            row = by_gauge[1][entry]
            product = products[row // n]
            for other in range(by_row[0][row], by_row[0][row + 1]):
                both, total = by_gauge[2][entry] * by_row[2][other], sums[by_row[1][other]]
                for k in range(size):
                    total[k] += both * product[k]
        for pair in range(start[gauge], start[gauge + 1]):
            for k in range(size):
                information[k, pair], sums[columns[pair], k] = sums[columns[pair], k], 0.0


@kernel
def subtract_product(start: Array, columns: Array, information: Array, fields: Array, total: Array) -> None:
    """Take one field's `information`, by field and pair, times all `fields` from `total`."""
    for field in range(len(fields)):
        values, entries = fields[field], information[field]
        for gauge in range(len(total)):
            value = 0.0
            for pair in range(start[gauge], start[gauge + 1]):
                value += entries[pair] * values[columns[pair]]
            total[gauge] -= value


def _stand_in(algebra: SparseAlgebra, graph: Graph, weather: Weather, diagonal: Array, whole: float) -> Array:
    """Rows for a field, as if it were read once through the weather of a gauge with `whole` information.

    Each gauge's own noise is then scaled until the information has the right `diagonal`.
    """
    n, terms = len(diagonal), len(graph.slots) - len(diagonal)
    neighbours = algebra.nearby.earlier(graph.slots.shape[1] - 1 - terms)
    mean_weather, own = Weather(0, weather.shared / whole, weather.range_km), 1 / diagonal
    for _ in range(_MATCHING_ROUNDS + 1):
        rows = np.zeros(graph.slots.shape)
        rows[:n, np.r_[0, 1 + terms : graph.slots.shape[1]]] = regress(
            algebra.nearby, mean_weather, own, neighbours
        ).whitening()
        own = own * np.bincount(graph.slots.ravel(), rows.ravel() ** 2)[:n] / diagonal
    return rows


def linearise(events: Events, terms: Terms, chance: Array, algebra: SparseAlgebra, graph: Graph) -> SparseWorking:
    """What `working.linearise` does, with each month's gauges regressed on their nearest that report in it."""
    valid, basis, n = events.monthly_valid, terms.basis, len(chance)
    root, response = working_response(events, chance)
    weather = long_run_weather(events, terms.year, chance, algebra)
    extra, by_month = distrust(events, terms.year, chance, weather, algebra), {}
    pulled, summed = np.empty_like(chance), np.empty_like(chance)
    for year, present, months in like_months(valid, terms.year):
        whitening, scale = algebra.whitening(weather, extra[year], present), root[:, months]
        pulled[:, months] = scale * (whitening.T @ (whitening @ (scale * response[:, months])))
        summed[:, months] = scale * (whitening.T @ (whitening @ scale))
        for month in months:
            by_month[month] = whitening.copy()
            by_month[month].data *= root[whitening.indices, month]
    rows = vstack([by_month.pop(month) for month in range(valid.shape[1])], format="csr")
    ones = rows.astype(bool)
    pattern, (first, second) = csr_array(ones.T @ ones), np.triu_indices(len(basis))
    start, columns = pattern.indptr.astype(np.uint32), pattern.indices.astype(np.uint32)
    upper = np.empty((len(first), pattern.nnz))
    compressed = [(m.indptr.astype(np.uint64), m.indices.astype(np.uint32), m.data) for m in (rows, rows.tocsc())]
    _gather(compressed[0], compressed[1], (basis[first] * basis[second]).T.copy(), start, columns, upper)
    information = np.empty((len(basis), len(basis), pattern.nnz))
    information[first, second] = information[second, first] = upper
    usual = (root**2).sum(axis=0) / np.maximum((valid > 0).sum(axis=0), 1)
    stand_in, unmatched = [], []
    for k, term in enumerate(basis):
        own = csr_array((information[k, k], pattern.indices, pattern.indptr), (n, n))
        stand_in.append(
            _stand_in(algebra, graph, weather, own.diagonal() + LEAST_INFORMATION, usual @ term**2 + LEAST_INFORMATION)
        )
        matrix = as_matrix(stand_in[k][:n], np.where(stand_in[k][:n] != 0, graph.slots[:n].astype(int), -1))
        unmatched.append(own - matrix.T @ matrix)
    forms = assemble(events, terms, pulled, summed)
    return SparseWorking(forms, start, columns, information, np.array(stand_in), tuple(unmatched))
