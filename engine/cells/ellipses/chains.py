"""ABC with a uniform kernel, and the regression adjustment of Beaumont et al. (2002).

The chains have the target of ABC-MCMC (Marjoram et al. 2003). But their proposals are independent, so they need no
Metropolis–Hastings test: they visit every proposal that passes, and stay for a time in proportion to its weight.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq
from scipy.special import chdtri

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, within
from engine.base.wording import say
from engine.cells.ellipses.guide import Guide
from engine.cells.ellipses.networks import Networks
from engine.cells.ellipses.start import FEWEST_REPEATS, OUT_OF_REACH, Start, simulate_all
from engine.numerics.diagnostics import diagnose

MIN_ESS, MAX_RHAT = 100, 1.05

_CHAINS, _KEPT = 4, 1000  # and the fewest draws of each
_ROUNDS, _FIRST_ACCEPTANCE, _WARMING = 7, 0.3, say("Closing in on the radar")
_FEWEST = 150  # simulations in a round
_SURPRISE = 0.05  # the chance that a model which made the rain is taken to be somewhat wrong


@dataclass(frozen=True)
class Effort:
    """The tolerance falls until `acceptance` of the simulations pass. The chains stop at `ess`, or at `simulations`."""

    acceptance: float = 0.05
    ess: int = 200
    simulations: int = 80_000

    def __post_init__(self) -> None:
        if not (0.01 <= self.acceptance <= 0.9 and self.ess > 0 and self.simulations > 0):
            raise PluviscopeError("ABC needs an acceptance from 0.01 to 0.9, and an ESS and simulations above 0.")

    @property
    def repeats(self) -> int:
        """The simulations at the start that give each summary's variance."""
        return min(max(self.simulations // 50, FEWEST_REPEATS), 500)

    @property
    def round_size(self) -> int:
        """The simulations in each round of the warm-up, which takes half of them at most."""
        return max(min(round(30 / self.acceptance), self.simulations // (2 * _ROUNDS)), _FEWEST)


class _Tried(NamedTuple):
    """Simulations, with the logarithms of their weights."""

    points: Array
    weights: Array
    summaries: Array

    def only(self, rows: Array | slice) -> "_Tried":
        return _Tried(*(each[rows] for each in self))


class Sample(NamedTuple):
    """Adjusted points by chain and draw. `out_of_reach` counts the directions that were adjusted by less than half.

    The diagnostics are those of the chains themselves, before the adjustment.
    """

    adjusted: Array
    tolerance: float
    simulations: int
    acceptance: float
    out_of_reach: int
    min_ess: float
    max_rhat: float


def distance(summaries: Array, observed: Array, variances: Array) -> Array:
    """The paper's ρ, along the last axis."""
    return ((summaries - observed) ** 2 / variances).sum(axis=-1)


def _joined(*parts: _Tried) -> _Tried:
    return _Tried(*map(np.concatenate, zip(*parts, strict=True)))


def _try(start: Start, points: Array, weights: Array, rng: Generator, progress: Progress) -> _Tried:
    """Points outside the prior cost no simulation, and are dropped."""
    seen = simulate_all(start.target, points, rng, progress)
    return _Tried(points, weights, seen).only(~np.isnan(seen[:, 0]))


def _misses(start: Start, tried: _Tried) -> Array:
    return (tried.summaries - start.target.observed) / np.sqrt(start.variances)


def _apart(start: Start, tried: _Tried) -> Array:
    return distance(tried.summaries, start.target.observed, start.variances)


def _warm_up(start: Start, effort: Effort, rng: Generator, progress: Progress) -> tuple[float, Guide, _Tried]:
    """Each round simulates where the last guide points, and learns a new one at a lower tolerance.

    Returns the last tolerance and guide, and every simulation.
    """
    size, rounds = effort.round_size, list[_Tried]()
    points = rng.multivariate_normal(start.point, start.covariance, size, method="cholesky")
    for k, share in enumerate(np.geomspace(_FIRST_ACCEPTANCE, effort.acceptance, _ROUNDS)):
        warming = within(progress, k / _ROUNDS, (k + 1) / _ROUNDS, _WARMING)
        rounds.append(_try(start, points, np.zeros(size), rng, warming))
        recent = _joined(*rounds[-3:])
        if len(recent.points) < _CHAINS / effort.acceptance or not len(rounds[-1].points):
            raise PluviscopeError(OUT_OF_REACH)
        tolerance = float(max(np.quantile(_apart(start, rounds[-1]), share), np.sort(_apart(start, recent))[_CHAINS]))
        guide = Guide.learn(start.target.prior, recent.points, _misses(start, recent), tolerance)
        if k < _ROUNDS - 1:
            points, _ = guide.scatter(size, guide.favour, rng)
    return tolerance, guide, _joined(*rounds)


def _visits(weights: Array, draws: int) -> Array:
    """By chain and draw, which point is visited. Each chain takes up the points where the one before it left off."""
    leaves = np.cumsum(np.exp(weights - weights.max()))
    return np.searchsorted(leaves, leaves[-1] * (np.arange(_CHAINS * draws) + 0.5) / (_CHAINS * draws)).reshape(
        -1, draws
    )


def adjust(points: Array, summaries: Array, observed: Array, variances: Array) -> tuple[Array, int]:
    """Move each row along the regression on its summaries, to where they would equal the observed ones.

    The regression is on principal components, so summaries may repeat one another. If the observation lies outside
    the simulations, every summary is allowed an error of the model, of the least variance that brings it among them.
    Components that vary less than that error then move the rows little, and are counted.
    """
    centred = (summaries - summaries.mean(axis=0)) / np.sqrt(variances)
    scores, sizes, axes = np.linalg.svd(centred / np.sqrt(len(points)), full_matrices=False)
    real = sizes > max(1e-4 * sizes[0], 1e-9)
    scores, sizes = scores[:, real] * np.sqrt(len(points)), sizes[real]
    misses = axes[real] @ ((observed - summaries.mean(axis=0)) / np.sqrt(variances))

    def excess(error: float) -> float:
        return float((misses**2 / (sizes**2 + error)).sum() - chdtri(len(sizes), _SURPRISE))

    trust = sizes**2 / (sizes**2 + (brentq(excess, 0, misses @ misses) if excess(0) > 0 else 0))
    slopes = scores.T @ (points - points.mean(axis=0)) / len(points)
    return points + (trust * misses / sizes - (1 - np.sqrt(1 - trust)) * scores) @ slopes, int((trust < 0.5).sum())


def sample(start: Start, effort: Effort, rng: Generator, progress: Progress) -> Sample:
    """Warm up, then simulate at a fixed tolerance, where the networks point, until four chains agree."""
    tolerance, guide, warm = _warm_up(start, effort, rng, within(progress, 0, 0.35, _WARMING))
    networks, every, new = Networks(len(start.point), len(start.variances), rng), warm, warm
    passed, tried, proposed, done = warm.only(slice(0)), 0, 0, 0.0
    before = spent = start.simulations + len(warm.points)
    while True:
        networks.learn(guide.whiten(every.points), _misses(start, every) / tolerance**0.5, len(new.points) // 3, rng)
        size = max(min(max(effort.round_size, tried // 5), effort.simulations - spent), 0 if tried else _FEWEST)
        share = 0.35 + 0.65 * done
        new = _try(
            start, *guide.scatter(size, networks.favour, rng), rng, within(progress, share, share, say("Sampling"))
        )
        every, passed = _joined(every, new), _joined(passed, new.only(_apart(start, new) <= tolerance))
        tried, proposed = tried + len(new.points), proposed + size
        spent = max(before + tried, proposed // 5)
        # Until a simulation passes, the chains stand still where the warm-up came closest.
        visited = passed if len(passed.points) else warm.only(np.argsort(_apart(start, warm))[:_CHAINS])
        visits = _visits(visited.weights, max(_KEPT, effort.ess))
        found = diagnose({"point": visited.points[visits]})
        if spent >= effort.simulations or (found.min_ess >= effort.ess and found.max_rhat <= MAX_RHAT):
            break
        done = max(done, min(found.min_ess / effort.ess, 0.97), tried / (effort.simulations - before))
    drawn = visited.only(visits.ravel())
    adjusted, far = adjust(drawn.points, drawn.summaries, start.target.observed, start.variances)
    counts = before + tried, len(passed.points) / max(tried, 1), far
    return Sample(adjusted.reshape(*visits.shape, -1), tolerance, *counts, found.min_ess, found.max_rhat)
