"""A start for ABC by simulated moments, and the weights of its distance."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, within
from engine.base.wording import say
from engine.cells.ellipses.target import Target
from engine.compute.parallel import spread

OUT_OF_REACH = say("No rain cells that these pixels can show come near this rain. Try another pixel size.")
GUESSING = say("Looking for cells that rain like the radar")

FEWEST_REPEATS = 64

_CLOUD, _STEPS, _BATCH = 96, 8, 16
_LEAST_VARIANCE = 1e-6
_LONGEST_STEP = 1.5  # in the prior's standard deviations, along any coordinate


@dataclass(frozen=True, eq=False)
class Start:
    """The best `point`, a `covariance` round it, and the `variances` of the summaries there."""

    target: Target
    point: Array
    covariance: Array
    variances: Array
    simulations: int


def _batch(target: Target, case: tuple[Array, Generator]) -> Array:
    return np.array([target.simulate(point, case[1]) for point in case[0]])


def simulate_all(target: Target, points: Array, rng: Generator, progress: Progress) -> Array:
    """The summaries at each point."""
    batches = np.array_split(points, -(-len(points) // _BATCH))
    return np.vstack(spread(partial(_batch, target), zip(batches, rng.spawn(len(batches)), strict=True), progress))


def _first_guess(target: Target) -> Array:
    """The prior's centre, with the mean and the cover that the field would have if its cells fell at random."""
    point, summaries = target.prior[0].copy(), target.summarise(target.field.rain)
    point[0], point[1] = np.log(summaries[0]), np.log(-np.log(np.clip(summaries[19], 0.02, 0.995)))
    while target.model(point) is None and point[2] < np.log(100):
        point[2:4] += 0.3
    return point


def find_start(target: Target, repeats: int, rng: Generator, progress: Progress) -> Start:
    """Damped Gauss–Newton steps on the weighted distance and the prior. Each regresses a cloud of simulations."""
    centre, precision = target.prior[0], np.diag(target.prior[1] ** -2.0)
    point, covariance, used = _first_guess(target), np.diag((0.4 * target.prior[1]) ** 2), 0
    best = point
    for step in range(_STEPS):
        cloud = rng.multivariate_normal(point, covariance / 2, _CLOUD, method="cholesky")
        seen = simulate_all(
            target, cloud, rng, within(progress, step / (_STEPS + 1), (step + 1) / (_STEPS + 1), GUESSING)
        )
        inside = ~np.isnan(seen[:, 0])
        used += int(inside.sum())
        if inside.sum() < 3 * len(point):
            point, covariance = (point + best) / 2, covariance / 2
            continue
        best, design = cloud[inside].mean(axis=0), np.column_stack([np.ones(inside.sum()), cloud[inside] - point])
        line = np.linalg.lstsq(design, seen[inside])[0]
        weighted = line[1:] / np.maximum((seen[inside] - design @ line).var(axis=0), _LEAST_VARIANCE)
        curvature = weighted @ line[1:].T + precision
        move = np.linalg.solve(
            curvature + precision, weighted @ (target.observed - line[0]) + precision @ (centre - point)
        )
        point = point + move * min(1, _LONGEST_STEP / np.abs(move / target.prior[1]).max()) * (1 if step < 5 else 0.5)
        covariance = (covariance + np.linalg.inv(curvature / 4 + precision)) / 2
    point = next((each for each in (point, best) if target.model(each)), point)
    seen = simulate_all(target, np.tile(point, (repeats, 1)), rng, within(progress, _STEPS / (_STEPS + 1), 1, GUESSING))
    if np.isnan(seen).any():
        raise PluviscopeError(OUT_OF_REACH)
    return Start(target, point, covariance, np.maximum(seen.var(axis=0, ddof=1), _LEAST_VARIANCE), used + repeats)
