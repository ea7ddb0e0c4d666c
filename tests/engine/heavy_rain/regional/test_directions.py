"""The sparse sampler's moves of a field, which drag the other fields along."""

import numpy as np
import pytest

from engine.heavy_rain.observed.weather import Weather
from engine.heavy_rain.regional import working
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.regional.sparse import working as sparse_working
from engine.heavy_rain.regional.sparse.gibbs import FieldDensity, on_graph
from engine.heavy_rain.regional.sparse.sampler import SparseRegionalSampler
from engine.heavy_rain.regional.terms import make_terms
from engine.spatial.sparse.factor import times_precision
from tests.support import networks

GAUGES, LEVEL, TREND = 10, 0, 5


@pytest.fixture
def staggered(monkeypatch):
    """A chain's state and what it shares, and the dense likelihood. Gauge 0 reads only early, and gauge 1 only late."""
    rain = networks.seasonal_rain(GAUGES, years=12)
    rain[0, 1100:] = rain[1, :-1100] = np.nan
    events = networks.events(rain)
    for module in (working, sparse_working):
        monkeypatch.setattr(module, "long_run_weather", lambda *_: Weather())
    priors, terms = RegionalPriors(level_spread=1.0), make_terms(events)
    sampler = SparseRegionalSampler(events, priors, [np.random.default_rng(0)])
    sampler.sweeper(sampler.chains[0], 3, 0.0)
    dense = working.linearise(events, terms, working.rough_chance(events, terms))
    return sampler.sweeper.args[0], sampler.chains[0].state, dense


def test_a_trend_turns_about_the_middle_of_its_gauges_own_record(staggered):
    drag = staggered[0].directions[TREND].drag[LEVEL]
    assert drag[:2] == pytest.approx([0.45, -0.45], abs=0.1)  # in decades from the network's middle
    assert np.abs(drag[2:]).max() < 0.1


@pytest.mark.parametrize("k", range(6))
def test_the_density_along_a_direction_is_the_whole_posteriors(staggered, k):
    shared, state, dense = staggered
    smooth, nugget = on_graph(shared.layout, state)[:, :GAUGES, 0], np.exp(state.covariance[:, 1:2])

    def whole(fields):
        linear = dense.forms.linear - dense.forms.cross[..., len(fields) :] @ state.shared
        likelihood = (linear * fields).sum() - np.einsum("ki,klij,lj", fields, dense.information, fields) / 2
        return likelihood - (((fields - smooth) / nugget) ** 2).sum() / 2

    density = FieldDensity(shared, state, k)
    form, step = density.form(state.covariance[k]), shared.directions[k].drag + np.eye(6)[k, :, None]

    def along(move):
        x = density.fields.copy()
        x[:GAUGES, 1] += move
        square = times_precision(shared.graph, form.rows, form.curvature, x, np.empty_like(x))
        return (density.linear * x).sum() - square / 2 + density.point(x).residual

    for move in np.random.default_rng(k).normal(0, 0.1, (3, GAUGES)):
        expected = whole(state.field + step * move) - whole(state.field)
        assert along(move) - along(0) == pytest.approx(expected, abs=2e-3)
