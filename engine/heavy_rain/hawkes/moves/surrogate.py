"""A Gaussian stand-in for each gauge's density, from which the sampler makes its proposals.

Every proposal is accepted or rejected on the exact density, so a poor surrogate costs time and never accuracy.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.landmarks import Landmarks
from engine.heavy_rain.hawkes.target import State, Target, gauge_density
from engine.numerics.compiled import kernel
from engine.numerics.lapack import cholesky, solve_lower
from engine.numerics.references import by_reference

_LEAST_INFORMATION = 0.05  # what all gauges together are taken to know at least, in units of posterior precision


@by_reference
class Surrogate(NamedTuple):
    """The log density −½·xᵀPx + hᵀx of each gauge's position x, the same with y integrated out, and landmarks."""

    curvature: Array
    linear: Array
    field_curvature: Array
    field_linear: Array
    log_eta: Array  # about which it was made
    covariances: Landmarks = Landmarks()  # of each process's log σ² and log φ
    waves: Landmarks = Landmarks()  # of model B's δ, θ and f


def make_surrogate(centre: Array, slope: Array, curvature: Array, spread: Array) -> Surrogate:
    """The quadratics with this slope and curvature at `centre`, made concave. Each argument has a row for each gauge.

    `spread` is a square root of the positions' covariance. It gives the units in which curvatures are compared.
    """
    # A gauge's slope by log η bends its density either way. That cancels among gauges, unless clipped one by one.
    curvature = curvature.copy()
    curvature[:, 1, 1] += slope[:, 1] - slope[:, 1].mean()
    whitened = spread.mT @ curvature @ spread
    values, axes = np.linalg.eigh((whitened + whitened.mT) / 2)
    axes = np.linalg.solve(spread.mT, axes)
    curvature = (axes * np.maximum(values, _LEAST_INFORMATION / len(centre))[:, None, :]) @ axes.mT
    linear = slope + np.einsum("gij,gj->gi", curvature, centre)
    through_y = curvature[:, :3, 3] / curvature[:, 3:, 3]
    return Surrogate(
        curvature,
        linear,
        curvature[:, :3, :3] - through_y[:, :, None] * curvature[:, None, 3, :3],
        linear[:, :3] - through_y * linear[:, 3:],
        centre[:, 1].copy(),
    )


def refit_surrogate(positions: Array, gradients: Array, previous: Surrogate) -> Surrogate:
    """Regress gradients on positions, both by draw and gauge: by Stein's lemma, the slope is the mean curvature."""
    centre, slope = positions.mean(axis=0), gradients.mean(axis=0)
    steps, rises = (positions - centre).swapaxes(0, 1), (gradients - slope).swapaxes(0, 1)
    covariance = steps.mT @ steps / len(positions)
    scale = np.linalg.eigvalsh(covariance)
    if not np.isfinite(rises).all() or (scale[:, 0] <= 1e-12 * scale[:, -1]).any():
        return previous
    curvature = -np.linalg.solve(covariance, steps.mT @ rises / len(positions))
    return make_surrogate(centre, slope, curvature, np.linalg.cholesky(covariance))


@kernel
def lift(surrogate: Surrogate, by: float, lifted: Surrogate) -> None:
    """Make `lifted`, a copy of the quadratics, into the same moved along log γ."""
    for gauge in range(len(surrogate.linear)):
        for i in range(4):
            lifted.linear[gauge, i] = surrogate.linear[gauge, i] + by * surrogate.curvature[gauge, i, 0]
        for i in range(3):
            shift = by * surrogate.field_curvature[gauge, i, 0]
            lifted.field_linear[gauge, i] = surrogate.field_linear[gauge, i] + shift


def raised(surrogate: Surrogate, by: float) -> Surrogate:
    """The same quadratics, moved along log γ."""
    return surrogate._replace(
        linear=surrogate.linear + by * surrogate.curvature[:, :, 0],
        field_linear=surrogate.field_linear + by * surrogate.field_curvature[:, :, 0],
    )


@kernel
def residual(
    target: Target, surrogate: Surrogate, logit_tau: float, position: Array, score: Array, gradient: Array
) -> float:
    """The exact log density less the surrogate's, over all gauges. Fills `gradient`."""
    total = 0.0
    for gauge in range(len(position)):
        total += gauge_density(target.beta_prior, logit_tau, position[gauge], score[gauge], gradient[gauge])
        for i in range(4):
            pull = 0.0
            for j in range(4):
                pull += surrogate.curvature[gauge, i, j] * position[gauge, j]
            total -= (surrogate.linear[gauge, i] - pull / 2) * position[gauge, i]
            gradient[gauge, i] -= surrogate.linear[gauge, i] - pull
    return total if math.isfinite(total) else -np.inf


@kernel
def factorise(
    target: Target, surrogate: Surrogate, state: State, last: int, priors: int, factor: Array, centre: Array
) -> bool:
    """Factorise the Gaussian that the surrogate and the processes' priors give to all three fields.

    The fields are stacked so that process `last` comes last, and only the first `priors` of them get their prior.
    Fills `factor`, which must be zero, with L, where L·Lᵀ is the precision, and `centre` with Lᵀ times the mean.
    """
    n = len(state.position)
    for block in range(3):
        process = (last + 1 + block) % 3
        for i in range(n):
            row = block * n + i
            centre[row] = surrogate.field_linear[i, process]
            if block < priors:
                for j in range(n):
                    factor[row, block * n + j] = state.precision[process, i, j]
                    centre[row] += state.precision[process, i, j] * target.field_mean[process, j]
            for other in range(block + 1):
                factor[row, other * n + i] += surrogate.field_curvature[i, process, (last + 1 + other) % 3]
    if not cholesky(factor):
        return False
    solve_lower(factor, centre)
    return True


@kernel
def displace(surrogate: Surrogate, last: int, change: Array, position: Array) -> None:
    """Add a change of the stacked fields to `position`. Each y follows its gauge's fields, as the surrogate expects."""
    n = len(position)
    for block in range(3):
        process = (last + 1 + block) % 3
        for gauge in range(n):
            step, of_y = change[block * n + gauge], surrogate.curvature[gauge, 3]
            position[gauge, process] += step
            position[gauge, 3] -= step * of_y[process] / of_y[3]
