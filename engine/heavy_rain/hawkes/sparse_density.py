"""The posterior of the paper's models on a graph, whose three lanes are log γ, log η and log α."""

import math

import numpy as np

from engine.arrays import Array
from engine.compiled import has_code, kernel
from engine.heavy_rain.hawkes.surrogate import Surrogate, residual
from engine.heavy_rain.hawkes.target import State, Target, covariance_density, evaluate
from engine.heavy_rain.sparse.graph import Graph, Table, lay_process
from engine.heavy_rain.sparse.moves import Form, Point


@kernel
def _place(target: Target, surrogate: Surrogate, fields: Array, free: Array, position: Array, score: Array) -> None:
    """Fill the positions and their scores. `free` is how many deviations y lies from what the surrogate expects."""
    for gauge in range(len(position)):
        of_y = surrogate.curvature[gauge, 3]
        pull = surrogate.linear[gauge, 3] + free[gauge] * math.sqrt(of_y[3])
        for process in range(3):
            position[gauge, process] = fields[gauge, process]
            pull -= of_y[process] * fields[gauge, process]
        position[gauge, 3] = pull / of_y[3]
        evaluate(target, gauge, position[gauge], score[gauge])


def is_compiled() -> bool:
    """Whether the sweeps start without a wait."""
    return has_code(_place)


class SparseDensity:
    """The density given τ and the wave. A covariance is log σ² and log φ of each process in turn."""

    def __init__(
        self, target: Target, surrogate: Surrogate, graph: Graph, table: Table, centre: Array, logit_tau: float
    ) -> None:
        self._target, self._surrogate, self._table, self._logit_tau = target, surrogate, table, logit_tau
        self.graph, self.centre = graph, centre
        self.linear = np.vstack([surrogate.field_linear, (target.trend_mean / target.trend_variance).T])
        self._curvature = np.vstack([surrogate.field_curvature, np.zeros((3, 3, 3))])
        of_y = surrogate.curvature[:, 3]
        self._y_follows, self._y_spread = -of_y[:, :3] / of_y[:, 3:], of_y[:, 3] ** -0.5

    def form(self, covariance: Array) -> Form | None:
        pairs = covariance.reshape(3, 2).tolist()
        log_prior = sum(covariance_density(self._target.covariance_prior[k], *pairs[k]) for k in range(3))
        if log_prior == -np.inf:
            return None
        rows = np.empty((len(self.graph.slots), 3, self.graph.slots.shape[1]))
        rows[-3:, :, 0], rows[-3:, :, 1:] = self._target.trend_variance.T**-0.5, 0
        log_prior += sum(lay_process(self._table, *pairs[k], k, rows) for k in range(3))
        return Form(covariance, rows, self._curvature, log_prior)

    def point(self, fields: Array, free: Array) -> Point:
        position, score = np.empty((len(free), 4)), np.empty((len(free), 5))
        _place(self._target, self._surrogate, fields, free, position, score)
        return self._scored(fields, free, position, score)

    def known_point(self, state: State, trend: Array) -> Point:
        """The point of a state, whose scores need no evaluation."""
        pull = (self._surrogate.curvature[:, 3] * state.position).sum(axis=1) - self._surrogate.linear[:, 3]
        fields = np.vstack([state.position[:, :3], trend])
        return self._scored(fields, pull * self._y_spread, state.position, state.score)

    def _scored(self, fields: Array, free: Array, position: Array, score: Array) -> Point:
        gradient, by_fields = np.zeros(position.shape), np.zeros(fields.shape)
        total = residual(self._target, self._surrogate, self._logit_tau, position, score, gradient)
        if total == -np.inf:
            gradient[:] = 0
        by_fields[:-3] = gradient[:, :3] + gradient[:, 3:] * self._y_follows
        return Point(fields, free, total, by_fields, gradient[:, 3] * self._y_spread, (position, score))
