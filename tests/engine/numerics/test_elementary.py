import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from engine.numerics.elementary import exp, sin_of_turns, split


@given(st.floats(-708, 709))
@example(-708.0)
@example(709.0)
@example(math.log(2) / 2)
def test_exp_has_twelve_digits(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-12, abs=0)


def test_exp_beyond_its_range():
    assert [exp(x) for x in (-math.inf, -1e300, -709.0, 710.0, 1e300, math.inf)] == [0] * 3 + [math.inf] * 3
    assert math.isnan(exp(math.nan))


@given(st.floats(1e-300, 1e300))
def test_split_is_exact(x):
    mantissa, exponent = math.frexp(x)
    assert split(x) == (2 * mantissa, exponent - 1)


@given(st.floats(-500, 500))
def test_sine(turns):
    assert sin_of_turns(turns) == pytest.approx(math.sin(2 * math.pi * math.remainder(turns, 1)), abs=2e-15)
