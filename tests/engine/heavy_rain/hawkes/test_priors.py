import numpy as np
import pytest

from engine import HawkesPriors, PluviscopeError
from engine.heavy_rain.hawkes.marginals import FORMS, marginal
from engine.heavy_rain.hawkes.priors import PRESETS
from tests.support import joint


@pytest.mark.parametrize("name", PRESETS)
def test_presets_survive_plain_values(name):
    assert HawkesPriors.from_dict(PRESETS[name].to_dict()) == HawkesPriors.preset(name)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"beta_max": 0}, "beta_max must be above 0"),
        ({"tau_a": float("nan")}, "must be a number"),
        ({"tau_a": "1"}, "must be a number"),
        ({"eta": {"variance_shape": -1}}, "For eta: .*variance_shape must be above 0"),
        ({"gamma": {"decay_min": 2, "decay_max": 1}}, "must be below its decay_max"),
        ({"alpha": {"intercept_mean": 3, "intercept_variance": 0.01}}, "impossible together"),
        ({"beta_mx": 1}, "Did you mean 'beta_max'"),
        ({"eta": 3}, "names with their values"),
    ],
)
def test_impossible_priors_are_named(values, message):
    with pytest.raises(PluviscopeError, match=message):
        HawkesPriors.from_dict(values)


def median(values, density):
    return np.interp(0.5, np.cumsum(density) / density.sum(), values)


def test_plotted_priors_match_draws_from_them():
    priors, rng = HawkesPriors.from_dict({**joint.PRIORS.to_dict(), "beta_max": 500}), np.random.default_rng(0)
    drawn = [joint.draw_parameters(rng, priors) for _ in range(1500)]
    as_posterior = {name: np.array([[each[name] for each in drawn]]) for name in drawn[0]}
    for name in FORMS:
        found = marginal(name, priors, as_posterior)
        prior, posterior = (np.cumsum(density) / density.sum() for density in (found.prior, found.posterior))
        assert np.abs(prior - posterior).max() < 0.05, name


def test_a_narrow_posterior_stays_visible_under_a_flat_prior(demo_fit):
    found = marginal("eta_north", demo_fit.priors, demo_fit.posterior)
    assert (found.posterior > 0.5).sum() > 10
    assert median(found.values, found.posterior) == pytest.approx(
        np.median(demo_fit.posterior["eta_trend"][..., 1]), abs=0.005
    )
