import arviz
import numpy as np
import pytest
from scipy.signal import lfilter

from engine.numerics.diagnostics import diagnose


@pytest.mark.parametrize("draws", [20, 51, 700])
def test_equal_arviz_with_ties_drift_and_any_memory(draws):
    rng = np.random.default_rng(draws)
    noise = rng.standard_normal((3, draws, 8))
    series = np.stack([lfilter([1], [1, -memory], noise, axis=1) for memory in (-0.7, 0, 0.6, 0.95, 1)], axis=-1)
    posterior = {"plain": series, "tied": series.round(), "scaled": series * np.arange(1, 4)[:, None, None, None]}
    found, data = diagnose(posterior), arviz.convert_to_dataset(posterior)
    rhat, ess = arviz.rhat(data), arviz.ess(data, method="bulk")
    for name in posterior:
        np.testing.assert_allclose(found.rhat[name], rhat[name], rtol=1e-9)
        np.testing.assert_allclose(found.ess[name], ess[name], rtol=1e-9)


def test_a_check_may_stop_at_a_failure_but_never_passes_what_it_has_not_seen():
    rng = np.random.default_rng(0)
    sound, drifting = rng.standard_normal((4, 500, 3)), rng.standard_normal((4, 500, 2)).cumsum(axis=1)
    assert list(diagnose({"sound": sound, "drifting": drifting}, until_failure=True).rhat) == ["drifting"]
    assert diagnose({"drifting": drifting, "sound": sound[..., 0]}, until_failure=True).stragglers == ["drifting"]
