"""Short vectors against NumPy."""

import numpy as np
import pytest
from numba import TypingError, njit

from engine.numerics.vectors import load, repeated, store, tiled


@njit
def blocks(values, like, square, found):
    first, second = load(values, (0, 1), like), load(values, (np.uint32(1), 0), like)
    store(found, (0, 0), repeated(first) * tiled(second))
    store(found, (1, 0), (load(found, (0, 0), square) - tiled(first)) * 0.5 + repeated(second))


@pytest.mark.parametrize("size", [2, 3])
def test_the_arithmetic_is_numpys_and_touches_nothing_beside_the_vector(size):
    values, found = np.random.default_rng(size).standard_normal((2, size + 1)), np.full((2, size**2 + 1), 7.0)
    blocks(values, (0,) * size, (0,) * size**2, found)
    first, second = values[0, 1:], values[1, :-1]
    outer = np.outer(first, second)
    np.testing.assert_allclose(found[:, :-1], [outer.ravel(), ((outer - first) / 2 + second[:, None]).ravel()])
    assert found[:, -1].tolist() == [7, 7]


@pytest.mark.parametrize("values", [np.ones((2, 3), "f4"), np.ones((2, 6))[:, ::2]], ids=["single", "strided"])
def test_an_array_that_is_laid_out_otherwise_is_refused(values):
    with pytest.raises(TypingError):
        blocks(values, (0, 0), (0,) * 4, np.empty((2, 4)))
