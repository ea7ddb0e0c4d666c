import numpy as np
import pytest
import rdata
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.extremes import baselines, gev

SHAPES = [-0.3, -1e-3, -1e-9, 0, 1e-13, 1e-6, 0.1, 0.5]


def scipys(parameters):
    median, scale, shape = np.exp(parameters[0]), np.exp(parameters[0] + parameters[1]), parameters[2]
    return stats.genextreme(-shape, median - scale * stats.genextreme.median(-shape), scale)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_fort_collins_has_its_published_estimates(real_data):
    (days,) = rdata.read_rda(real_data / "fort-collins" / "Fort.rda").values()
    maxima = days.groupby("year")["Prec"].max().to_numpy()
    location, scale, shape = gev.maximum_likelihood(maxima)
    assert (location, scale, shape) == pytest.approx((1.347, 0.533, 0.174), abs=6e-4)
    median = location + scale * gev.growth(gev.MEDIAN, shape)
    parameters = np.array([np.log(median), np.log(scale / median), shape])
    assert gev.level(parameters, gev.variate_of(100)) == pytest.approx(5.10, abs=0.005)
    gradient = gev.scores(parameters[:, None], gev.variate_at(parameters, maxima)).sum(axis=1)
    np.testing.assert_allclose(gradient, 0, atol=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_density_and_the_levels_are_scipys(shape):
    rain, years = np.linspace(-40, 400, 45), np.array([1.1, 2, 100, 1000])
    np.testing.assert_allclose(
        gev.log_density(rain, 60, 21, shape), stats.genextreme.logpdf(rain, -shape, 60, 21), 1e-8
    )
    parameters = np.array([4.2, -1.2, shape])
    np.testing.assert_allclose(gev.level(parameters, gev.variate_of(years)), scipys(parameters).isf(1 / years), 1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("side", "form"), [(-1, "logcdf"), (0, "logpdf"), (1, "logsf")])
def test_the_scores_are_the_gradient_of_scipys_likelihood(shape, side, form):
    parameters, rain = np.array([4.2, -1.2, shape]), np.array([45.0, 70, 110])
    ends = [[getattr(scipys(parameters + way * step), form)(rain) for step in 1e-5 * np.eye(3)] for way in (1, -1)]
    found = gev.scores(parameters[:, None], gev.variate_at(parameters, rain), side)
    np.testing.assert_allclose(found, np.subtract(*ends) / 2e-5, rtol=1e-5, atol=1e-6)


def test_censored_scores_have_no_bias_and_their_variance_is_the_information():
    parameters, rng = np.array([[4.2], [-1.2], [0.1]]), np.random.default_rng(0)
    for share in (0.85, 1):
        variate = rng.gumbel(np.log(share), size=200_000)
        scores = gev.scores(parameters, np.clip(variate, -1, 4), (variate > 4).astype(int) - (variate < -1), share)
        np.testing.assert_allclose(scores.mean(axis=1) / scores.std(axis=1), 0, atol=0.008)
    np.testing.assert_allclose(np.cov(scores), gev.information(parameters, *np.array([[-1], [4]]))[0], 0.02, 0.03)


@given(st.floats(-0.4, 0.7), st.floats(1.05, 1000))
def test_a_level_gives_back_its_period(shape, years):
    parameters = np.array([4.0, -1.0, shape])
    assert gev.years_of(gev.variate_at(parameters, gev.level(parameters, gev.variate_of(years)))) == pytest.approx(
        years
    )


def test_l_moments_find_a_known_distribution_despite_gaps():
    truth = stats.genextreme(-0.15, 60, 20)
    rain = np.append(truth.ppf((np.arange(20_000) + 0.5) / 20_000), np.nan)[None]
    found = baselines.l_moment_levels(baselines.l_moments(rain), np.array([2, 100]))
    np.testing.assert_allclose(found[:, 0], truth.isf([0.5, 0.01]), 0.003)


def test_pooling_helps_only_as_far_as_storms_differ():
    truth, years = np.array([4.2, -1.2, 0.1]), np.array([100])
    alone, pooled = baselines.pooling_study(truth, years, 30, 20, 0, 0)
    assert pooled[0] < gev.level(truth, gev.variate_of(100)) < pooled[1] and np.ptp(pooled) < 0.5 * np.ptp(alone)
    np.testing.assert_allclose(*baselines.pooling_study(truth, years, 30, 20, 1, 0))
