"""ABC-MCMC (Marjoram et al. 2003) with a uniform kernel, and the regression adjustment of Beaumont et al. (2002)."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, within
from engine.cells.ellipses.guide import Guide
from engine.cells.ellipses.start import OUT_OF_REACH, Start, simulate_all
from engine.cells.ellipses.target import Target
from engine.compute.parallel import spread
from engine.numerics.diagnostics import diagnose

MIN_ESS, MAX_RHAT = 100, 1.05

_CHAINS, _POOL = 4, 64
_ROUNDS, _FIRST_ACCEPTANCE, _WARMING = 7, 0.3, "Lowering the tolerance"
_CHUNK = 100  # proposals of a chain between reports
_KEPT = 1000  # draws a chain
_FAR = 3.0  # deviations of the accepted summaries, beyond which the regression would extrapolate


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
    def round_size(self) -> int:
        """The simulations in each round of the warm-up, which takes half of them at most."""
        return max(min(round(30 / self.acceptance), self.simulations // (2 * _ROUNDS)), 150)


class _Rule(NamedTuple):
    target: Target
    guide: Guide
    variances: Array
    tolerance: float


class _Path(NamedTuple):
    points: Array
    summaries: Array
    simulations: int
    accepted: int


class Sample(NamedTuple):
    """Adjusted points by chain and draw. `out_of_reach` counts the directions that were left unadjusted.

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


def _walk(rule: _Rule, steps: int, case: tuple[Array, Array, Generator]) -> _Path:
    """A proposal is drawn by weight from the present point and some candidates, which is reversible for prior × g.

    The Metropolis–Hastings test takes g out again. As in the paper, only a proposal that has passed it is simulated.
    """
    (point, seen, rng), (target, guide, variances, tolerance) = case, rule
    pools = guide.candidates(steps * _POOL, rng).reshape(steps, _POOL, -1)
    favours, weights = (each.reshape(steps, _POOL) for each in guide.weigh(np.concatenate(pools)))
    scores = weights + rng.gumbel(size=weights.shape)
    (favour,), (weight,) = guide.weigh(point[None])
    simulations, accepted, points, summaries = 0, 0, [], []
    for step, k in enumerate(scores.argmax(axis=1)):
        chosen = scores[step, k] > weight + rng.gumbel() and rng.standard_exponential() > favours[step, k] - favour
        if chosen and not np.isnan((found := target.simulate(pools[step, k], rng))[0]):
            simulations += 1
            if distance(found, target.observed, variances) <= tolerance:
                point, seen, favour, weight = pools[step, k], found, favours[step, k], weights[step, k]
                accepted += 1
        points.append(point)
        summaries.append(seen)
    return _Path(np.array(points), np.array(summaries), simulations, accepted)


def _warm_up(start: Start, effort: Effort, rng: Generator, progress: Progress) -> tuple[_Rule, Array, Array, int]:
    """Each round simulates where the last guide points, and learns a new one at a lower tolerance.

    Returns the last rule, the points and summaries that passed it, and the number of simulations.
    """
    target, size, kept, used = start.target, effort.round_size, list[tuple[Array, Array]](), 0
    points = rng.multivariate_normal(start.point, start.covariance, size, method="cholesky")
    for k, share in enumerate(np.geomspace(_FIRST_ACCEPTANCE, effort.acceptance, _ROUNDS)):
        seen = simulate_all(target, points, rng, within(progress, k / _ROUNDS, (k + 1) / _ROUNDS, _WARMING))
        inside = ~np.isnan(seen[:, 0])
        kept, used = [*kept[-2:], (points[inside], seen[inside])], used + int(inside.sum())
        points, seen = (np.concatenate(each) for each in zip(*kept, strict=True))
        if len(points) < _CHAINS / effort.acceptance or not inside.any():
            raise PluviscopeError(OUT_OF_REACH)
        apart = distance(seen, target.observed, start.variances)
        tolerance = float(max(np.quantile(apart[-inside.sum() :], share), np.sort(apart)[_CHAINS]))
        guide = Guide.learn(target.prior, points, (seen - target.observed) / np.sqrt(start.variances), tolerance)
        passed, points = (points[apart <= tolerance], seen[apart <= tolerance]), guide.scatter(size, rng)
    return _Rule(target, guide, start.variances, tolerance), *passed, used


def adjust(points: Array, summaries: Array, observed: Array, variances: Array) -> tuple[Array, int]:
    """Move each row along the regression on its summaries, to where they would equal the observed ones.

    The regression is on principal components, so summaries may repeat one another. A component along which the
    observation lies far outside the simulations is one that the model cannot reach: it is left out, and counted.
    """
    centred = (summaries - summaries.mean(axis=0)) / np.sqrt(variances)
    scores, sizes, axes = np.linalg.svd(centred / np.sqrt(len(points)), full_matrices=False)
    real = sizes > 1e-4 * sizes[0]
    scores = scores[:, real] * np.sqrt(len(points))
    wanted = axes[real] @ ((observed - summaries.mean(axis=0)) / np.sqrt(variances)) / sizes[real]
    near = np.abs(wanted) <= _FAR
    slopes = scores[:, near].T @ (points - points.mean(axis=0)) / len(points)
    return points + (wanted[near] - scores[:, near]) @ slopes, int((~near).sum())


def _joined(first: _Path, second: _Path) -> _Path:
    rows = np.vstack([first.points, second.points]), np.vstack([first.summaries, second.summaries])
    return _Path(*rows, first.simulations + second.simulations, first.accepted + second.accepted)


def sample(start: Start, effort: Effort, rng: Generator, progress: Progress) -> Sample:
    """Warm up, then run four chains under a fixed rule until they agree."""
    rule, points, seen, used = _warm_up(start, effort, rng, within(progress, 0, 0.25, _WARMING))
    firsts = rng.choice(len(points), _CHAINS, replace=False)
    chains, done, check_at = [_Path(points[k : k + 1], seen[k : k + 1], 0, 0) for k in firsts], 0.0, 4 * _CHUNK
    while True:
        cases = [(chain.points[-1], chain.summaries[-1], *rng.spawn(1)) for chain in chains]
        share = 0.25 + 0.75 * done
        moved = spread(partial(_walk, rule, _CHUNK), cases, within(progress, share, share, "Sampling"))
        chains = list(map(_joined, chains, moved))
        tried, length = sum(chain.simulations for chain in chains), len(chains[0].points)
        spent = max(tried + used + start.simulations, length / 5) / effort.simulations
        if length >= check_at or spent >= 1:
            kept, check_at = slice(length // 20, None, -(-length // _KEPT)), int(1.1 * length)
            raw = np.array([chain.points[kept] for chain in chains])
            found = diagnose({"point": raw})
            if spent >= 1 or (found.min_ess >= effort.ess and found.max_rhat <= MAX_RHAT):
                break
            done = max(done, min(found.min_ess / effort.ess, 0.97), spent)
    summaries = np.vstack([chain.summaries[kept] for chain in chains])
    adjusted, far = adjust(np.concatenate(raw), summaries, start.target.observed, start.variances)
    acceptance = sum(chain.accepted for chain in chains) / max(tried, 1)
    total = tried + used + start.simulations
    return Sample(adjusted.reshape(raw.shape), rule.tolerance, total, acceptance, far, found.min_ess, found.max_rhat)
