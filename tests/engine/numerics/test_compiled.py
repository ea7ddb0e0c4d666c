import gc
import pickle
import sys
from typing import NamedTuple

import numpy as np

from engine.numerics.compiled import kernel
from engine.numerics.references import by_reference


@by_reference
class Inner(NamedTuple):
    values: np.ndarray
    scale: float


@by_reference
class Outer(NamedTuple):
    inner: Inner
    doubles: bool
    total: np.ndarray


@kernel
def pick(inner, index):
    return inner.scale * inner.values[index, 1]


@kernel
def add(outer):
    outer.total[0] += (1 + outer.doubles) * (pick(outer.inner, 0) + pick(outer.inner, 2))


def test_kernels_read_and_change_nested_tuples_in_place_and_keep_no_reference():
    values, total = np.arange(12.0).reshape(3, 4)[:, ::2], np.zeros(1)
    outer = Outer(Inner(values, 0.5), True, total)
    add(outer)
    held = sys.getrefcount(values), sys.getrefcount(total)
    pickle.loads(pickle.dumps(add))(outer)
    assert total[0] == 2 * (2 + 10)
    assert (sys.getrefcount(values), sys.getrefcount(total)) == held
    assert gc.isenabled()
    assert len(pick.inner.signatures) <= 1
    assert pick(outer.inner, 1) == 3
