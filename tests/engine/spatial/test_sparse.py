"""The sparse kernels against whole matrices."""

import numpy as np
import pytest
from scipy import stats

from engine.heavy_rain.hawkes.sparse.proposals import SharedRoughness
from engine.heavy_rain.observed.weather import DenseAlgebra, Weather
from engine.heavy_rain.regional import working
from engine.heavy_rain.regional.sparse import working as sparse_working
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra
from engine.heavy_rain.regional.terms import make_terms
from engine.spatial.blocks import near_blocks
from engine.spatial.kriging import NUGGET, trend_design
from engine.spatial.sparse import factor
from engine.spatial.sparse.graph import lay_process, make_graph, make_table
from engine.spatial.sparse.nearby import Nearby
from engine.spatial.sparse.proposals import Histogram, Proposal
from tests.support import networks

VARIANCE, LOG_DECAY = 0.7, -4.3


def scattered(gauges):
    return networks.stations(*np.random.default_rng(gauges).uniform((-11, -51), (-9, -49), (gauges, 2)).T)


def prior(stations, neighbours, lanes=3):
    """The graph, its rows for some like lanes, the log constant, and one lane's rows as a whole matrix."""
    nearby, design = Nearby(stations.separation), trend_design(stations, stations.latitude, stations.longitude)
    graph, table = make_graph(nearby, 3, lanes, neighbours), make_table(nearby, design, -6, -2, neighbours)
    rows = np.zeros((*graph.slots.shape, lanes))
    rows[-3:, 0] = 1
    constant = [lay_process(table, np.log(VARIANCE), LOG_DECAY, lane, rows) for lane in range(lanes)]
    matrix = np.zeros((len(rows), len(rows)))
    np.add.at(matrix, (np.arange(len(rows))[:, None], graph.slots), rows[..., 0])
    return graph, rows, constant[0], matrix


@pytest.mark.parametrize(("gauges", "neighbours", "most"), [(15, 14, 1e-4), (300, 12, 1e-3)])
def test_the_prior_is_near_the_dense_one_in_divergence_per_gauge(gauges, neighbours, most):
    stations = scattered(gauges)
    _, _, constant, matrix = prior(stations, neighbours)
    design = trend_design(stations, stations.latitude, stations.longitude)
    dense = VARIANCE * (np.exp(-np.exp(LOG_DECAY) * stations.separation) + NUGGET * np.eye(gauges)) + design @ design.T
    ratio = np.linalg.solve(np.linalg.inv(matrix.T @ matrix)[:gauges, :gauges], dense)
    assert (np.trace(ratio) - gauges - np.linalg.slogdet(ratio)[1]) / 2 / gauges < most
    assert constant == pytest.approx(np.linalg.slogdet(matrix)[1])


@pytest.mark.parametrize("lanes", [2, 3])
@pytest.mark.parametrize(("gauges", "neighbours", "error"), [(9, 8, 1e-8), (80, 12, 0.1)])
def test_the_factor_whitens_the_precision_and_finds_the_mean(gauges, neighbours, error, lanes):
    graph, rows, _, matrix = prior(scattered(gauges), neighbours, lanes)
    rng, nodes = np.random.default_rng(0), len(rows)
    curvature = (root := rng.standard_normal((nodes, lanes, lanes))) @ root.mT
    precision = np.kron(matrix.T @ matrix, np.eye(lanes))
    precision += np.einsum("ij,iab->iajb", np.eye(nodes), curvature).reshape(precision.shape)
    found = np.zeros((*graph.slots.shape, lanes, lanes))
    log_determinant = factor.factorise(graph, rows, curvature, found)
    whole = np.column_stack([factor.whiten(graph, found, x.reshape(-1, lanes)).ravel() for x in np.eye(lanes * nodes)])
    assert log_determinant == pytest.approx(np.linalg.slogdet(whole)[1])
    np.testing.assert_allclose(np.linalg.eigvals(np.linalg.solve(whole.T @ whole, precision)).real, 1, atol=error)

    linear, mean = rng.standard_normal((2, nodes, lanes))
    for solve, of in ((factor.colour, whole), (factor.pull_back, whole.T)):
        solve(graph, found, x := linear.copy())
        np.testing.assert_allclose(of @ x.ravel(), linear.ravel(), atol=1e-9)
    height, exact = (
        factor.climb(graph, rows, curvature, linear, found, mean),
        np.linalg.solve(precision, linear.ravel()),
    )
    np.testing.assert_allclose(mean.ravel(), exact, atol=1e-3)
    assert height == pytest.approx(exact @ linear.ravel() / 2, abs=1e-4)


@pytest.mark.parametrize("first", [Proposal(np.arange(4), np.eye(4)), SharedRoughness(1.0)], ids=["plain", "shared"])
def test_proposals_that_were_learnt_badly_still_keep_their_target(first):
    rng = np.random.default_rng(0)
    proposal, values = first.learnt(rng.normal(0.4, 0.8, (2, 50, 4))), rng.standard_normal((1500, 4))
    start = values.copy()
    for here in values:
        for _ in range(12):
            there, log_ratio = proposal.propose(here, rng)
            if np.log(rng.random()) < log_ratio + (here @ here - there @ there) / 2:
                here[:] = there
    assert (values * start).mean() < 0.4
    assert stats.kstest(values, "norm").pvalue.min() > 0.002


def test_a_histogram_of_the_wrong_density_still_keeps_its_target():
    rng = np.random.default_rng(0)
    proposal = Histogram.around(np.zeros(2), np.eye(2)).of(lambda rows: -((rows - 0.4) ** 2).sum(axis=1))
    np.testing.assert_allclose(proposal.centre, 0.4, atol=0.02)
    start = (values := rng.standard_normal((1000, 2))).copy()
    for here in values:
        for _ in range(4):
            there, log_ratio = proposal.propose(here, rng)
            if np.log(rng.random()) < log_ratio + (here @ here - there @ there) / 2:
                here[:] = there
    assert (values * start).mean() < 0.5
    assert stats.kstest(values, "norm").pvalue.min() > 0.002


def test_the_variogram_sums_only_the_time_that_two_gauges_share():
    rng, separation = np.random.default_rng(0), scattered(6).separation
    trust, z = rng.random((6, 40)), rng.standard_normal((6, 40))
    trust[0, :25] = trust[1, 20:] = trust[2] = trust[3, 10:15] = 0
    sparse, dense = (algebra(separation).pairs(trust, z) for algebra in (SparseAlgebra, DenseAlgebra))
    for mine, theirs in zip(sparse[:2], dense[:2], strict=True):
        assert mine @ sparse.apart == pytest.approx(theirs @ dense.apart)


def test_the_likelihood_is_the_dense_one_where_every_gauge_is_a_neighbour(monkeypatch):
    rain = networks.seasonal_rain(10, years=4)
    rain[2, 100:600] = rain[5, 500:530] = rain[:, 900:980] = np.nan
    rain[7, 365:730] = 0
    events = networks.events(rain)
    terms, algebra = make_terms(events), SparseAlgebra(events.stations.separation)
    chance = working.rough_chance(events, terms)
    for module in (working, sparse_working):
        monkeypatch.setattr(module, "long_run_weather", lambda *_: Weather())
    dense = working.linearise(events, terms, chance)
    sparse = sparse_working.linearise(events, terms, chance, algebra)
    for mine, theirs in zip(sparse.forms, dense.forms, strict=True):
        np.testing.assert_allclose(mine, theirs, atol=1e-7)
    fields = np.random.default_rng(0).standard_normal((len(terms.fields), 10))
    sparse_working.subtract_product(sparse.start, sparse.columns, sparse.information[1], fields, total := np.zeros(10))
    np.testing.assert_allclose(-total, np.einsum("kij,kj->i", dense.information[1], fields), atol=1e-4)


def test_blocks_hold_every_place_once_with_its_nearest_gauges():
    stations, places, seen = scattered(300), scattered(700), []
    for some, gauges in near_blocks(stations, places.latitude, places.longitude, 10):
        nearest = stations.distances_from(places.latitude[some], places.longitude[some]).argsort()[:, :10]
        assert set(nearest.ravel()) == set(gauges)
        assert len(gauges) <= 30
        seen += some.tolist()
    assert sorted(seen) == list(range(700))
