"""Models B and C."""

import numpy as np
import pytest

from engine import HawkesPriors, ProcessPrior, Sampling, fit_model, predict, predict_map, simulate
from engine.heavy_rain.fitting.models import MODELS
from engine.heavy_rain.hawkes.sampler import HawkesSampler
from tests.support import networks

DAYS = np.arange(1, 3653)


def rate(t, gamma, eta, amplitude=0, phase=0, frequency=0):
    return gamma * eta * t ** (eta - 1) - 2 * np.pi * frequency * amplitude * np.sin(2 * np.pi * frequency * t + phase)


def records(gauges, *parameters):
    return networks.events(30 * (np.random.default_rng(0).random((gauges, len(DAYS))) < rate(DAYS, *parameters)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "truth"), [("poisson", (0.015, 1.15)), ("seasonal-poisson", (0.09, 0.95, 2.0, 4.0, 1 / 362))]
)
def test_known_parameters_are_recovered(model, truth):
    fit = fit_model(records(6, *truth), model)
    assert fit.diagnostics.converged
    assert "alpha" not in fit.posterior
    for name, value in zip(("gamma", "eta", "amplitude", "phase", "frequency"), truth, strict=False):
        draws = fit.posterior[name]
        assert abs(draws.mean() - value) < 3 * draws.std() < 1.5 * value, name
    expected = rate(DAYS, *truth)
    found = predict(fit, -9.7, -49.8)
    assert np.abs(found.background - expected)[30:].mean() < 0.08 * expected.mean()
    assert found.excitation.max() < 1e-20
    assert float(predict_map(fit, size=6)["heavy_days"].median()) == pytest.approx(365.25 * expected.mean(), rel=0.1)
    assert np.corrcoef(simulate(fit, -9.7, -49.8, runs=3000).heavy.mean(axis=0), expected)[0, 1] > 0.75


@pytest.mark.parametrize("start", [0, 170], ids=["from the rains", "from the dry season"])
def test_the_rate_is_never_negative_even_under_seasons_that_the_model_cannot_reach(start):
    wet = np.cos(2 * np.pi * (DAYS[:1500] + start) / 365.25) > 0.5
    rain = 30 * (np.random.default_rng(0).random((3, 1500)) < wet * np.array([[0.05], [0.15], [0.3]]))
    draws = fit_model(networks.events(rain), "seasonal-poisson", sampling=Sampling(2, 150, 100, 100)).posterior
    shared = [draws[name][..., None, None] for name in ("amplitude", "phase", "frequency")]
    times = np.append(np.geomspace(1e-12, 1, 30), np.arange(1, 1500, 0.5))
    lowest = rate(times, draws["gamma"][..., None], draws["eta"][..., None], *shared).min(axis=(2, 3))
    assert lowest.min() > -5e-6  # the rate is held at each whole day
    assert np.median(lowest) < 1e-3


@pytest.mark.slow
def test_the_bouncing_and_the_wave_moves_agree_with_plain_metropolis_on_the_equations():
    rng, end = np.random.default_rng(0), 1100
    heavy = rng.random(end) < 0.15 * (np.cos(2 * np.pi * (DAYS[:end] - 40) / 365.25) > 0)
    times, grid = np.flatnonzero(heavy) + 1.0, np.arange(1, end + 1)
    priors = HawkesPriors(*(ProcessPrior(mean, v, variance_max=1e-4) for mean, v in ((-2.5, 1), (0, 0.003), (0, 1))))
    sampler: HawkesSampler = MODELS["seasonal-poisson"].sampler(networks.events(30 * heavy), priors, False, [rng])
    chain = sampler.chains[0]
    for _ in range(3):
        sampler.adapt({name: values[None] for name, values in sampler.sweeper(chain, 150, 0.2).items()})
    trace = sampler.sweeper(chain, 10_000, 0.0)
    fast = np.column_stack([trace["position"][:, 0, :2], trace["wave"]])

    def rates(at, x):
        return rate(at, *np.exp(x.T[:2, :, None]), *x.T[2:, :, None])

    def density(x):
        (gamma, eta), (amplitude, phase, frequency) = np.exp(x.T[:2]), x.T[2:]
        shares = np.array([amplitude / 100, phase / 2 / np.pi, (frequency - 1 / 375) / (1 / 355 - 1 / 375)])
        total = gamma * end**eta + amplitude * (np.cos(2 * np.pi * frequency * end + phase) - np.cos(phase))
        with np.errstate(invalid="ignore"):  # NaN beyond the priors, or for a negative rate, is never accepted
            prior = -((x[:, 0] + 2.5) ** 2) / 2 - x[:, 1] ** 2 / 0.006 - np.log(shares * (1 - shares)).sum(axis=0) / 2
            return np.log(rates(times, x)).sum(axis=1) - total + prior

    here, slow = fast[::250].copy(), []
    for steps in 0.5 * rng.standard_normal((2500, *here.shape)) @ np.linalg.cholesky(np.cov(fast.T)).T:
        there = here + steps
        taken = np.flatnonzero(np.log(rng.random(len(here))) < density(there) - density(here))
        taken = taken[rates(grid, there[taken]).min(axis=1) >= 0]
        here[taken] = there[taken]
        slow.append(here.copy())
    slow = np.concatenate(slow[300:])
    np.testing.assert_allclose((fast.mean(axis=0) - np.mean(slow, axis=0)) / fast.std(axis=0), 0, atol=0.15)
    np.testing.assert_allclose(fast.std(axis=0), np.std(slow, axis=0), rtol=0.12)
