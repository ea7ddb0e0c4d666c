"""Chains as values, so that a stretch of one can run in any thread or process."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

from engine.arrays import Array

Sweeper = Callable[[Any, int, float], dict[str, Array]]
"""Moves a chain in place for some sweeps at some rate of tuning, and returns its trace. It pickles."""


def stretch(sweeper: Sweeper, chain: Any, sweeps: int, tuning: float) -> tuple[Any, dict[str, Array]]:
    """A chain after some sweeps, and their trace. A chain holds its own random numbers, and no argument is changed."""
    chain = deepcopy(chain)
    return chain, sweeper(chain, sweeps, tuning)


class Chains:
    """What every sampler has: the `chains`, and a `sweeper` that changes only when the sampler adapts."""

    chains: list[Any]

    @property
    def sweeper(self) -> Sweeper:
        """All that the chains share."""
        raise NotImplementedError

    def advance(self, chain: int, sweeps: int, tuning: float) -> dict[str, Array]:
        """Move one chain on. Different chains may be moved at the same time."""
        self.chains[chain], trace = stretch(self.sweeper, self.chains[chain], sweeps, tuning)
        return trace
