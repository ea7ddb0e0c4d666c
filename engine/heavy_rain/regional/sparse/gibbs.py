"""The regional model's steps under the nearest-neighbour prior. Each field moves in turn, given all else."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from engine.base.arrays import Array
from engine.heavy_rain.regional.gibbs import Layout, State, draw_shared
from engine.heavy_rain.regional.sparse.directions import Direction
from engine.heavy_rain.regional.sparse.working import subtract_product
from engine.heavy_rain.regional.working import Forms
from engine.numerics.compiled import kernel
from engine.spatial.sparse import moves
from engine.spatial.sparse.factor import times_precision
from engine.spatial.sparse.graph import Graph, Table, lay_process
from engine.spatial.sparse.moves import Form, Gaussian, Point
from engine.spatial.sparse.proposals import Histogram, Proposal, Proposer

PRIOR_DEVIATIONS = 7.0
"""The log-normal priors of a covariance are cut off this far out, where under 10⁻¹¹ of them lies."""
FIRST_PROPOSAL = Proposal(np.arange(3), np.array([[0.7, 0, 0], [0, 1.0, 0], [0, 0, 1.0], [0.75, 0, 1.5]]))

_TIE = np.array([[1.0, -1.0], [-1.0, 1.0]])


class Shared(NamedTuple):
    """What the chains have in common."""

    layout: Layout
    graph: Graph
    table: Table
    forms: Forms
    start: Array  # and `columns`, as in `SparseWorking`
    columns: Array
    directions: tuple[Direction, ...]
    centres: Array  # by field: `on_graph` of a state near the posterior mean
    proposals: tuple[Proposal, ...]
    tries: Array  # by field: the mean number of steps of its covariance in a sweep
    likenesses: tuple[Histogram, ...] = ()  # by field: near the posterior of its covariance, once that is learnt


def on_graph(layout: Layout, state: State) -> Array:
    """By field, node and lane: the field without its nugget and with it. A term has its coefficient, and an idle 0."""
    without = np.hstack([state.smooth + state.plane @ layout.design.T, state.plane])
    return np.stack([without, np.hstack([state.field, np.zeros_like(state.plane)])], axis=-1)


@kernel
def _times_symmetric(matrix: Array, vector: Array) -> Array:
    """It reads only the lower triangle, since the time goes into reading."""
    product = np.zeros(len(vector), np.float32)
    for i in range(len(vector)):
        row, own, total = matrix[i], vector[i], np.float32(0)
        for j in range(np.uint64(i)):
            total += row[j] * vector[j]
            product[j] += row[j] * own
        product[i] = total + row[i] * own
    return product


def _times(matrix: csr_array | Array, vector: Array) -> Array:
    return _times_symmetric(matrix, vector) if isinstance(matrix, np.ndarray) else matrix @ vector


class FieldDensity:
    """Field k along its direction, given all else. `fields` is where it is, on the graph."""

    def __init__(self, shared: Shared, state: State, k: int) -> None:
        layout, along, n = shared.layout, shared.directions[k], len(shared.layout.design)
        self.graph, self.centre, here = shared.graph, shared.centres[k].copy(), on_graph(layout, state)
        self._table, self._median, self._unmatched = shared.table, layout.covariance_centre[k], along.unmatched
        self.fields, self._rows = here[k], np.zeros((*self.graph.slots.shape, 2))
        self._rows[..., 1] = along.stand_in
        self._rows[n:, 0, 0], self._rows[n:, 0, 1] = layout.plane_variance[k] ** -0.5, 1
        self._ties, self._held = np.zeros((2, len(self.centre), 2, 2))
        self._ties[:n], self._held[:n, 1, 1] = _TIE, along.held
        # The stand-in has the exact slope at the centre, so the residual is flat there.
        fields = state.field + along.drag * (self.centre[:n, 1] - state.field[k])
        fields[k] = self.centre[:n, 1]
        tension = along.drag * np.exp(-2 * state.covariance[:, 1:2])
        held = (tension * along.drag).sum(axis=0)
        slope = along.linear - along.cross @ state.shared - (tension * (fields - here[:, :n, 0])).sum(axis=0)
        subtract_product(shared.start, shared.columns, along.information, fields, slope)
        # The shared effects mimic a shift of the whole field, so the centre follows them. It owes nothing to field k.
        of_shift, self._more_held = along.of_shift + held, held - along.held
        shift = slope.sum() / (of_shift.sum() + 1 / layout.plane_variance[k, 0])
        self.centre[:n] += shift
        self.centre[n, 0] += shift
        slope -= shift * of_shift
        self.linear = np.empty_like(self.centre)
        times_precision(self.graph, self._rows, self._held, self.centre, self.linear)
        self.linear[:n, 1] += slope
        self.linear[n:, 0] = layout.plane_mean[k] / layout.plane_variance[k]

    def form(self, covariance: Array) -> Form | None:
        distance = (covariance - self._median).tolist()
        if max(map(abs, distance)) > PRIOR_DEVIATIONS:
            return None
        rows, (log_spread, log_nugget, log_range) = self._rows.copy(), covariance.tolist()
        log_prior = lay_process(self._table, 2 * log_spread, -log_range, 0, rows)
        log_prior -= self._unmatched.shape[0] * log_nugget + math.hypot(*distance) ** 2 / 2
        return Form(covariance, rows, self._ties * math.exp(-2 * log_nugget) + self._held, log_prior)

    def point(self, fields: Array) -> Point:
        n, slope = self._unmatched.shape[0], np.zeros(fields.shape)
        short = self.centre[:n, 1] - fields[:n, 1]
        slope[:n, 1] = pull = _times(self._unmatched, short.astype(np.float32)) + self._more_held * short
        return Point(fields, -short @ pull / 2, slope)


def _proposers(shared: Shared, k: int, rng: Generator) -> list[Proposer]:
    """A fresh covariance, and perhaps more tries. Steps from here serve where the likeness is poor."""
    walk = shared.proposals[k]
    fresh = shared.likenesses[k] if shared.likenesses else walk
    return [fresh, *(fresh if rng.random() < 0.3 else walk for _ in range(int(shared.tries[k] - rng.random())))]


def sweep(
    shared: Shared, state: State, log_step: Array, tuning: float, rng: Generator, factored: dict[int, Gaussian]
) -> None:
    """Move every field with its covariance, and then the shared effects. `factored` keeps each field's last factor."""
    layout, n = shared.layout, len(shared.layout.design)
    for k, along in enumerate(shared.directions):
        density = FieldDensity(shared, state, k)
        density.fields[n:, 1] = rng.standard_normal(len(density.fields) - n)
        if k in factored:
            gaussian = moves.recentred(density, factored[k])
        else:
            form = density.form(state.covariance[k].copy())
            assert form is not None
            gaussian = moves.approximate(density, form)
        point = density.point(density.fields)
        proposers = _proposers(shared, k, rng)
        for turn in range(along.turns):
            for proposer in proposers[turn :: along.turns]:
                gaussian, point = moves.move_covariance_directly(density, gaussian, point, proposer, rng)
            point, acceptance = moves.move_fields(density, gaussian, point, log_step[k], rng)
            log_step[k] = moves.tuned(log_step[k], acceptance, tuning)
        factored[k] = gaussian
        state.covariance[k], state.plane[k] = gaussian.form.covariance, point.fields[n:, 0]
        state.field[:] += along.drag * (point.fields[:n, 1] - state.field[k])
        state.field[k], state.smooth[k] = point.fields[:n, 1], point.fields[:n, 0] - layout.design @ state.plane[k]
    draw_shared(layout, shared.forms, state, rng)
