"""What every Markov chain sampler has in common: the length of a run, its interface, and its draws."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, Protocol

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError

Draws = dict[str, Array]


@dataclass(frozen=True)
class Sampling:
    """How long the chains run. Each number but `chains` counts sweeps of one chain.

    A run that has not converged after `draws` is doubled, again and again, up to `max_draws`. One that nearly has is
    first made 30% longer.
    """

    chains: int = 4
    warmup: int = 150
    draws: int = 500
    max_draws: int = 16_000

    def __post_init__(self) -> None:
        for name, least in (("chains", 2), ("warmup", 50), ("draws", 20), ("max_draws", self.draws)):
            value = getattr(self, name)
            if not isinstance(value, Integral) or value < least:
                raise PluviscopeError(f"The sampler's {name} must be a whole number, {least} or more; got {value}.")
            object.__setattr__(self, name, int(value))


Sweeper = Callable[[Any, int, float], Draws]
"""Moves a chain in place for some sweeps at some rate of tuning, which is 0 after the warm-up. Returns its trace."""


class Sampler(Protocol):
    """A model's chains. A trace is whatever the sampler records, with a row for each sweep."""

    chains: list[Any]
    """Each one's state and random numbers. They pickle, so a stretch of a chain can run anywhere."""

    @property
    def sweeper(self) -> Sweeper:
        """All that the chains share. It pickles too."""

    def adapt(self, trace: Draws) -> None:
        """Learn from all chains' traces of a window of the warm-up."""

    def parameters(self, trace: Draws) -> Draws:
        """The model's parameters from all chains' traces."""


def spread_subset(posterior: Mapping[str, Array], most: int) -> Draws:
    """Up to `most` draws, spread evenly over the chains, along one first axis."""
    chains, draws = next(iter(posterior.values())).shape[:2]
    chosen = np.linspace(0, chains * draws - 1, min(most, chains * draws)).round().astype(int)
    return {name: values[chosen // draws, chosen % draws] for name, values in posterior.items()}
