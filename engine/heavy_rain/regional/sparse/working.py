"""The quasi-likelihood of a large network, whose information between gauges is sparse."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from engine.base.arrays import Array
from engine.compute.parallel import spread
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.weather import Weather, distrust, long_run_weather
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra, like_months
from engine.heavy_rain.regional.terms import Terms
from engine.heavy_rain.regional.working import LEAST_INFORMATION, Forms, assemble, working_response
from engine.numerics.compiled import kernel

_PARTS = 4  # of the years, which are summed side by side


class SparseWorking(NamedTuple):
    """The information of a pair of gauges in `columns`, with gauge i's pairs at start[i]:start[i + 1]."""

    forms: Forms
    start: Array
    columns: Array
    information: Array  # by field, field and pair
    weather: Weather
    whole: Array  # by field: the information of a usual gauge that read in every month, but for the weather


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


def _of_years(
    algebra: SparseAlgebra, weather: Weather, extra: Array, by_month: tuple[Array, ...], years: list[Any]
) -> tuple[Array, Array, Array]:
    """Some of `like_months`: each pair's place in a whole matrix, its `sums`, and what was `pulled` and `summed`."""
    root, response, products = by_month
    n, count, by_gauge = root.shape[1], 0, np.zeros((2, *root.shape))
    # There is room for every pair, but only what is written takes memory.
    index, pairs = np.full((n, n), -1, np.int32), np.zeros((n * (n + 1) // 2, 2), np.uint32)
    sums, values = np.zeros((len(pairs), products.shape[1])), np.zeros(len(pairs))
    for year, presences, months in years:
        for rows, alike in zip(algebra.rows(weather, extra[year], presences), months, strict=True):
            values[:count] = 0
            count = _add_precision(*rows, index, pairs, count, values)
            for m in alike:
                _add_month(pairs, values[:count], root[m], response[m], products[m], sums, *by_gauge[:, m])
    return pairs[:count] @ np.array([n, 1]), sums[:count].copy(), by_gauge


def _information(
    events: Events, terms: Terms, chance: Array, algebra: SparseAlgebra, weather: Weather
) -> tuple[Forms, csr_array, Array]:
    """The forms, a matrix of each pair's place in the information, and the information by field, field and pair."""
    basis, n, years = terms.basis, len(chance), list(like_months(events.monthly_valid, terms.year))
    root, response = (np.ascontiguousarray(each.T) for each in working_response(events, chance))
    extra, (first, second) = distrust(events, terms.year, chance, weather, algebra), np.triu_indices(len(basis))
    work = partial(_of_years, algebra, weather, extra, (root, response, (basis[first] * basis[second]).T.copy()))
    parts = spread(work, [years[k::_PARTS] for k in range(_PARTS)])
    places = np.unique(np.concatenate([own for own, _, _ in parts]))
    sums, (pulled, summed) = np.zeros((len(places), len(first))), np.sum([part[2] for part in parts], axis=0)
    for own, values, _ in parts:
        sums[np.searchsorted(places, own)] += values
    lower = csr_array((np.arange(1, len(places) + 1), np.divmod(places, n)), (n, n))
    pattern = lower.maximum(lower.T)
    information = np.empty((len(basis), len(basis), pattern.nnz), np.float32)
    information[first, second] = information[second, first] = sums[pattern.data - 1].T
    return assemble(events, terms, pulled.T, summed.T), pattern, information


def linearise(events: Events, terms: Terms, chance: Array, algebra: SparseAlgebra) -> SparseWorking:
    """What `working.linearise` does, with each month's gauges regressed on their nearest that report in it."""
    valid, basis = events.monthly_valid, terms.basis
    weather = long_run_weather(events, terms.year, chance, algebra)
    forms, pattern, information = _information(events, terms, chance, algebra, weather)
    start, columns = pattern.indptr.astype(np.uint32), pattern.indices.astype(np.uint32)
    usual = (valid * chance * (1 - chance)).sum(axis=0) / np.maximum((valid > 0).sum(axis=0), 1)
    return SparseWorking(forms, start, columns, information, weather, basis**2 @ usual + LEAST_INFORMATION)
