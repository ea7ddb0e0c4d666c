import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.heavy_rain.results.count_intervals import count_distribution, count_distributions, interval


@given(st.integers(1, 366), st.floats(0.001, 1), st.integers(0, 99))
def test_equals_the_mean_of_binomials(days, chance, seed):
    chances = np.minimum(chance * np.random.default_rng(seed).lognormal(0, 0.2, 200), 1)
    exact = stats.binom.cdf(np.arange(days + 1), days, chances[:, None]).mean(axis=0)
    np.testing.assert_allclose(count_distribution(chances * days, days), exact, atol=0.02)


def test_intervals_of_one_year_and_of_two():
    dry, wet = count_distributions(np.array([[10.0], [60.0]]), np.array([365, 366]))
    assert interval([wet]) == stats.binom.interval(0.9, 366, 60 / 366)
    assert interval([dry, wet]) == (stats.binom.ppf(0.1, 365, 10 / 365), stats.binom.ppf(0.9, 366, 60 / 366))
