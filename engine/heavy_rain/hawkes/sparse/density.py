"""The posterior of the paper's models on a graph, whose three lanes are log γ, log η and log α."""

import numpy as np

from engine.base.arrays import Array
from engine.heavy_rain.hawkes.moves.surrogate import Surrogate, residual
from engine.heavy_rain.hawkes.target import State, Target, covariance_density, evaluate
from engine.numerics.compiled import has_code, kernel
from engine.spatial.sparse.graph import Graph, Table, lay_process
from engine.spatial.sparse.moves import Form, Point


@kernel
def _place(target: Target, position: Array, score: Array) -> None:
    for gauge in range(len(position)):
        evaluate(target, gauge, position[gauge], score[gauge])


def is_compiled() -> bool:
    """Whether the sweeps start without a wait."""
    return has_code(_place)


class SparseDensity:
    """The density given τ, the wave, and how far each y lies from what the surrogate expects of it.

    A few gauges' y are far from Gaussian, and would shorten the Hamiltonian steps of all, so the y move apart.
    A covariance is log σ² and log φ of each process in turn.
    """

    def __init__(
        self, target: Target, surrogate: Surrogate, graph: Graph, table: Table, centre: Array, state: State
    ) -> None:
        self._target, self._surrogate, self._table, self._logit_tau = target, surrogate, table, state.logit_tau[0]
        self.graph, self.centre = graph, centre
        self.linear = np.vstack([surrogate.field_linear, (target.trend_mean / target.trend_variance).T])
        self._curvature = np.vstack([surrogate.field_curvature, np.zeros((3, 3, 3))])
        of_y = surrogate.curvature[:, 3]
        self._y_follows = -of_y[:, :3] / of_y[:, 3:]
        self._y_offset = state.position[:, 3] - np.vecdot(self._y_follows, state.position[:, :3])

    def form(self, covariance: Array) -> Form | None:
        pairs = covariance.reshape(3, 2).tolist()
        log_prior = sum(covariance_density(self._target.covariance_prior[k], *pairs[k]) for k in range(3))
        if log_prior == -np.inf:
            return None
        rows = np.empty((*self.graph.slots.shape, 3))
        rows[-3:, 0], rows[-3:, 1:] = self._target.trend_variance.T**-0.5, 0
        log_prior += sum(lay_process(self._table, size, decay, k, rows) for k, (size, decay) in enumerate(pairs))
        return Form(covariance, rows, self._curvature, log_prior)

    def point(self, fields: Array) -> Point:
        position = np.column_stack([fields[:-3], self._y_offset + np.vecdot(self._y_follows, fields[:-3])])
        score = np.empty((len(position), 5))
        _place(self._target, position, score)
        return self.scored(fields, position, score)

    def scored(self, fields: Array, position: Array, score: Array) -> Point:
        """The point of positions whose scores are known."""
        gradient, by_fields = np.zeros(position.shape), np.zeros(fields.shape)
        total = residual(self._target, self._surrogate, self._logit_tau, position, score, gradient)
        if total > -np.inf:
            by_fields[:-3] = gradient[:, :3] + gradient[:, 3:] * self._y_follows
        return Point(fields, total, by_fields, (position, score))
