"""Seeds, which every function that draws random numbers takes."""

from numbers import Integral

import numpy as np
from numpy.random import Generator

from engine.base.errors import PluviscopeError
from engine.base.wording import say


def check_seed(seed: int) -> None:
    """Refuse a seed that cannot be used, or stored with a fit."""
    if not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise PluviscopeError(say("The seed must be a whole number from 0 to 2⁶³ − 1; got {seed}.", seed=seed))


def generator(seed: int) -> Generator:
    """The random numbers of a seed."""
    check_seed(seed)
    return np.random.default_rng(seed)
