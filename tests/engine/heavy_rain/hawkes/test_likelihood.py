import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import find_events
from engine.heavy_rain.hawkes.likelihood import log_likelihood, pack, records
from engine.heavy_rain.observed.history import filled_history
from tests.support import networks


def obvious(events, gauge, gamma, eta, alpha, beta):
    """Day by day, summing over the whole past each time."""
    status, history, total = events.status[gauge], filled_history(events)[gauge], 0.0
    for t in np.flatnonzero(status >= 0) + 1:
        past = np.arange(1, t)
        if status[t - 1] == 1:
            total += np.log(gamma * eta * t ** (eta - 1) + alpha * history[: t - 1] @ np.exp(-beta * (t - past)))
        total -= gamma * (t**eta - (t - 1.0) ** eta)
        total -= alpha / beta * history[: t - 1] @ (np.exp(-beta * (t - 1 - past)) - np.exp(-beta * (t - past)))
    return total


@pytest.mark.parametrize(
    ("gauge", "count", "expected"), [(0, 261, -864.4326106626), (2, 282, -910.0695040008), (16, 160, -633.3113688189)]
)
def test_reference_values(maranhao, gauge, count, expected):
    events = find_events(maranhao)
    assert events.counts[gauge] == count
    value = log_likelihood(pack(records(events)), gauge, np.log(0.02), 0.98, 0.049, 0.064)[0]
    assert value == pytest.approx(expected, abs=1e-8)


days = st.lists(st.sampled_from([0.0, 0.0, 25.0, np.nan]), min_size=1, max_size=90)
parameters = st.tuples(st.floats(0.005, 0.5), st.floats(0.5, 1.5), st.floats(0.001, 0.5), st.floats(0.01, 2))


@given(days, parameters)
def test_equals_the_obvious_sum_with_any_gaps(rain, values):
    events = networks.events([rain, rain[::-1]])
    value = log_likelihood(pack(records(events)), 1, np.log(values[0]), *values[1:])[0]
    assert value == pytest.approx(obvious(events, 1, *values), rel=1e-9, abs=1e-9)


@given(days, parameters)
def test_gradient_equals_central_differences(rain, values):
    line, at = pack(records(networks.events(rain))), np.array([np.log(values[0]), *values[1:]])
    for step, slope in zip(1e-6 * np.eye(4), log_likelihood(line, 0, *at)[1:], strict=True):
        rise = log_likelihood(line, 0, *(at + step))[0] - log_likelihood(line, 0, *(at - step))[0]
        assert slope == pytest.approx(rise / 2e-6, rel=1e-4, abs=1e-4)
