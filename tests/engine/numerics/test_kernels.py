import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.geography import coast, geometry
from engine.numerics import lapack


@given(st.integers(1, 12), st.integers(0, 1000))
def test_the_cholesky_kernels_equal_numpy(size, seed):
    rng = np.random.default_rng(seed)
    root, vector = rng.normal(size=(size, size + 2)), rng.normal(size=size)
    matrix = root @ root.T
    factor, lower = matrix.copy(), np.linalg.cholesky(matrix)
    assert lapack.cholesky(factor)
    for kernel, expected in [
        (lapack.solve_lower, np.linalg.solve(lower, vector)),
        (lapack.solve_upper, np.linalg.solve(lower.T, vector)),
        (lapack.multiply_upper, lower.T @ vector),
    ]:
        kernel(factor, changed := vector.copy())
        np.testing.assert_allclose(changed, expected, atol=1e-9)
    assert lapack.invert_factored(factor)
    np.testing.assert_allclose(factor @ matrix, np.eye(size), atol=1e-8)
    assert not lapack.cholesky(-matrix)


def test_a_known_distance():
    assert geometry.distances(51.5074, -0.1278, 48.8566, 2.3522).item() == pytest.approx(343.6, abs=0.5)  # London–Paris


@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(1, 3000))
def test_a_circle_keeps_its_radius(latitude, longitude, km):
    ring = geometry.circle(latitude, longitude, km)
    np.testing.assert_allclose(geometry.distances(latitude, longitude, *ring), km, rtol=1e-6)


@pytest.mark.parametrize(
    ("place", "wet"), [((-5, -45), False), ((0, -30), True), ((48.9, 2.3), False), ((35, 18), True), ((0, 180), True)]
)
def test_land_and_sea(place, wet):
    assert coast.at_sea(*place) == wet


FRESH_FIT = """
import sys, engine, dashboard.cli
from engine.heavy_rain.hawkes import sampler
assert sampler.is_compiled(seasonal=False)
engine.fit_model(engine.find_events(engine.load_network("demo")), "hawkes", sampling=engine.Sampling(2, 50, 20, 20))
print(len(sampler._advance.entry.stats.cache_hits), len(sampler._advance.entry.stats.cache_misses))
print(sorted({"panel", "bokeh", "holoviews"} & set(sys.modules)))
"""


@pytest.mark.slow
def test_a_new_process_reuses_compiled_code_and_imports_no_plotting(small_fit, pytestconfig):
    done = subprocess.run([sys.executable, "-c", FRESH_FIT], cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.stdout.splitlines() == ["1 0", "[]"], done.stderr
