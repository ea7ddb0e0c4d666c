"""The quasi-likelihood of a large network, whose information between gauges is sparse."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import Weather, distrust, long_run_weather
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra, as_matrix, like_months, regress
from engine.heavy_rain.regional.terms import Terms
from engine.heavy_rain.regional.working import LEAST_INFORMATION, Forms, assemble, working_response
from engine.numerics.compiled import kernel
from engine.spatial.sparse.graph import Graph

_MATCHING_ROUNDS = 2
_DENSE_SHARE = 0.15  # a matrix with more of its entries filled multiplies sooner whole


class SparseWorking(NamedTuple):
    """The information of a pair of gauges in `columns`, with gauge i's pairs at start[i]:start[i + 1]."""

    forms: Forms
    start: Array
    columns: Array
    information: Array  # by field, field and pair
    noise: Array  # by field: the variance of what the median gauge reads of it
    stand_in: Array  # by field, gauge and slot of the graph: rows W, with WᵀW near the field's own information
    unmatched: tuple[csr_array | Array, ...]  # by field: its own information less WᵀW


@kernel
def _add_precision(coefficients: Array, columns: Array, index: Array, pairs: Array, count: int, values: Array) -> int:
    """Add WᵀW to `values`, by pair of gauges. A pair that is new gets the next `index`. Returns how many have one."""
    for row in range(len(columns)):
        gauges, terms = columns[row], coefficients[row]
        for a in range(len(gauges)):
            if gauges[a] < 0:
                break
            for b in range(a + 1):
                high, low = max(gauges[a], gauges[b]), min(gauges[a], gauges[b])
                if index[high, low] < 0:
                    index[high, low], pairs[count, 0], pairs[count, 1] = count, high, low
                    count += 1
                values[index[high, low]] += terms[a] * terms[b]
    return count


@kernel
def _add_month(
    pairs: Array,
    values: Array,
    root: Array,
    response: Array,
    products: Array,
    sums: Array,
    pulled: Array,
    summed: Array,
) -> None:
    """Scale the precision by the gauges' `root`. Add it to `sums` times each of the `products` of the month's terms,
    and multiply it with the `response` and with ones.
    """
    for pair in range(len(values)):
        if values[pair] != 0:
            high, low = pairs[pair, 0], pairs[pair, 1]
            value, total = values[pair] * root[high] * root[low], sums[pair]
            for k in range(len(products)):
                total[k] += value * products[k]
            value = value / 2 if high == low else value
            pulled[high] += value * response[low]
            pulled[low] += value * response[high]
            summed[high] += value
            summed[low] += value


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


def _information(
    events: Events, terms: Terms, chance: Array, algebra: SparseAlgebra, weather: Weather
) -> tuple[Forms, csr_array, Array]:
    """The forms, a matrix of each pair's place in the information, and the information by field, field and pair."""
    basis, n, count = terms.basis, len(chance), 0
    root, response = (np.ascontiguousarray(each.T) for each in working_response(events, chance))
    extra, (first, second) = distrust(events, terms.year, chance, weather, algebra), np.triu_indices(len(basis))
    products, (pulled, summed) = (basis[first] * basis[second]).T.copy(), np.zeros((2, *root.shape))
    # There is room for every pair, but only what is written takes memory.
    index, pairs = np.full((n, n), -1, np.int32), np.zeros((n * (n + 1) // 2, 2), np.uint32)
    sums, values = np.zeros((len(pairs), len(first))), np.zeros(len(pairs))
    for year, presences, months in like_months(events.monthly_valid, terms.year):
        for rows, alike in zip(algebra.rows(weather, extra[year], presences), months, strict=True):
            values[:count] = 0
            count = _add_precision(*rows, index, pairs, count, values)
            for m in alike:
                _add_month(pairs, values[:count], root[m], response[m], products[m], sums, pulled[m], summed[m])
    lower = csr_array((np.arange(1, count + 1), tuple(pairs[:count].T)), (n, n))
    pattern = lower.maximum(lower.T)
    information = np.empty((len(basis), len(basis), pattern.nnz), np.float32)
    information[first, second] = information[second, first] = sums[pattern.data - 1].T
    return assemble(events, terms, pulled.T, summed.T), pattern, information


def linearise(events: Events, terms: Terms, chance: Array, algebra: SparseAlgebra, graph: Graph) -> SparseWorking:
    """What `working.linearise` does, with each month's gauges regressed on their nearest that report in it."""
    valid, basis, n = events.monthly_valid, terms.basis, len(chance)
    weather = long_run_weather(events, terms.year, chance, algebra)
    forms, pattern, information = _information(events, terms, chance, algebra, weather)
    start, columns = pattern.indptr.astype(np.uint32), pattern.indices.astype(np.uint32)
    usual = (valid * chance * (1 - chance)).sum(axis=0) / np.maximum((valid > 0).sum(axis=0), 1)
    noise, stand_in, unmatched = np.empty(len(basis)), [], []
    for k, term in enumerate(basis):
        own = csr_array((information[k, k], pattern.indices, pattern.indptr), (n, n))
        noise[k] = 1 / (np.median(own.diagonal()) + LEAST_INFORMATION)
        stand_in.append(
            _stand_in(algebra, graph, weather, own.diagonal() + LEAST_INFORMATION, usual @ term**2 + LEAST_INFORMATION)
        )
        matrix = as_matrix(stand_in[k][:n], np.where(stand_in[k][:n] != 0, graph.slots[:n].astype(int), -1))
        rest = (own - matrix.T @ matrix).astype(np.float32)
        unmatched.append(rest.toarray() if rest.nnz > _DENSE_SHARE * n**2 else rest)
    return SparseWorking(forms, start, columns, information, noise, np.array(stand_in), tuple(unmatched))
