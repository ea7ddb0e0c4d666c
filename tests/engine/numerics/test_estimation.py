import numpy as np
import pytest

from engine.numerics import estimation

BOUNDS = np.array([[-9.0, 9.0]] * 2)


def shelf(point):
    """Level at the origin, with its peak at (3, 0)."""
    x, y = point
    return x**3 - x**4 / 4 - y**2, np.array([3 * x**2 - x**3, -2 * y])


def test_a_search_that_stalls_on_a_shelf_goes_on_to_the_peak():
    stalled = estimation.climb(shelf, np.array([0.0, 1.0]), BOUNDS, 1, 1e-9)[0]
    assert stalled == pytest.approx([0, 0], abs=1e-3)
    peak = estimation.climb(shelf, estimation.past_shelf(shelf, stalled, BOUNDS), BOUNDS, 1, 1e-9)[0]
    assert peak == pytest.approx([3, 0], abs=1e-3)
    assert estimation.past_shelf(shelf, peak, BOUNDS) is None


def test_standard_errors_follow_the_curvature_and_a_flat_direction_has_none():
    free = np.zeros(2, bool)
    peak, level = (
        estimation.maximum(point, free, estimation.curvature_of_gradient(shelf, point, free))
        for point in (np.array([3.0, 0.0]), np.zeros(2))
    )
    assert peak.estimate(np.sum, "plain").standard_error == pytest.approx((1 / 9 + 1 / 2) ** 0.5)
    assert not level.estimate(np.sum, "plain").determined
