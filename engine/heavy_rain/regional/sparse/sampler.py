"""The chains of the regional model under the nearest-neighbour prior."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.special import logit

from engine.base.arrays import Array
from engine.compute.parallel import spread
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.gibbs import State
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.regional.sampler import Chain, RegionalChains, empty_trace, settled
from engine.heavy_rain.regional.sparse.directions import directions
from engine.heavy_rain.regional.sparse.emulator import emulate
from engine.heavy_rain.regional.sparse.gibbs import (
    FIRST_PROPOSAL,
    PRIOR_DEVIATIONS,
    FieldDensity,
    Shared,
    on_graph,
    sweep,
)
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra
from engine.heavy_rain.regional.sparse.working import linearise
from engine.numerics.mcmc import Sweeper, spread_subset
from engine.spatial.sparse import moves
from engine.spatial.sparse.graph import NEIGHBOURS, make_graph, make_table
from engine.spatial.sparse.proposals import Histogram, Proposal

_SETTLED, _SETTLED_AT_A_GAUGE = 0.05, 0.2  # changes of the log-odds whose squares, the line's error, do not matter
_STATES = 4  # over which the evidence is averaged. At the mean of the other fields it would lack their noise
_WANTED_CORRELATION, _TRIES = 0.4, (1.2, 5.0)  # of a covariance from sweep to sweep


def _sweeps(shared: Shared, chain: Chain, sweeps: int, tuning: float) -> dict[str, Array]:
    trace = empty_trace(chain.state, sweeps)
    factored: dict[int, moves.Gaussian] = {}
    for row in range(sweeps):
        sweep(shared, chain.state, chain.log_step, tuning, chain.rng, factored)
        for column, values in zip(trace, chain.state, strict=True):
            column[row] = values
    return trace._asdict()


def _enough_tries(tries: Array, covariances: Array) -> Array:
    """How many steps each field's covariance needs, from draws by chain and sweep that were made with these `tries`."""
    centred = covariances - covariances.mean(axis=(0, 1))
    jumps = (np.diff(centred, axis=1) ** 2).mean(axis=(0, 1))
    correlation = (1 - jumps / (2 * centred.var(axis=(0, 1)) + 1e-12)).max(axis=1)
    return np.clip(tries * math.log(_WANTED_CORRELATION) / np.log(np.clip(correlation, 0.05, 0.95)), *_TRIES)


def _likeness(
    shared: Shared, states: Sequence[State], separation: Array, case: tuple[int, Histogram, Generator]
) -> Histogram:
    """That of a field's covariance, from the field's number and the last likeness."""
    k, start, rng = case
    first, *others = (FieldDensity(shared, state, k) for state in states)

    def evidence(covariance: Array) -> float:
        form = first.form(covariance)
        assert form is not None
        gaussian = moves.approximate(first, form)
        return float(np.mean([gaussian.evidence, *(moves.recentred(each, gaussian).evidence for each in others)]))

    return emulate(evidence, shared.layout.covariance_centre[k], separation, shared.directions[k].noise, start, rng)


class SparseRegionalSampler(RegionalChains):
    """The fields' moves lean on a point near the posterior mean and on proposals, which the warm-up learns."""

    def __init__(
        self, events: Events, priors: RegionalPriors, generators: Sequence[Generator], neighbours: int = NEIGHBOURS
    ) -> None:
        super().__init__(events, priors, generators, sparse=True)
        layout, self._algebra, usual = (
            self._layout,
            SparseAlgebra(events.stations.separation),
            -math.log(priors.range_km),
        )
        nearby = self._algebra.nearby
        graph = make_graph(nearby, layout.design.shape[1], 2, neighbours)
        table = make_table(nearby, layout.design, usual - PRIOR_DEVIATIONS, usual + PRIOR_DEVIATIONS, neighbours)
        self._process, self._for_emulators = (layout, graph, table), generators[0].spawn(1)[0]
        self._linearise()
        fields = len(self._terms.fields)
        self._aim(
            self.chains[0].state, layout.covariance_centre[None], (FIRST_PROPOSAL,) * fields, np.full(fields, 3.0)
        )

    def _linearise(self) -> None:
        self._working = linearise(self._events, self._terms, self._chance, self._algebra)
        self._linearised_at = self._chance

    def _aim(self, centre: State, covariances: Array, proposals: tuple[Proposal, ...], tries: Array) -> None:
        """Make the moves for a posterior that lies about this `centre`, with `covariances` like these draws."""
        working, (layout, graph, table) = self._working, self._process
        stiffness = np.exp(-2 * covariances[..., 1]).mean(axis=0)
        along = tuple(directions(working, self._algebra.nearby, graph, stiffness))
        pairs = working.start, working.columns
        self._shared = Shared(
            layout, graph, table, working.forms, *pairs, along, on_graph(layout, centre), proposals, tries
        )

    def _weather_algebra(self) -> SparseAlgebra:
        return self._algebra

    @property
    def sweeper(self) -> Sweeper:
        return partial(_sweeps, self._shared)

    def _has_moved(self) -> bool:
        """Whether the chances lie so far from where the likelihood was linearised that it is worth doing again."""
        weight = self._events.monthly_valid * self._chance * (1 - self._chance)
        squares, total = np.vecdot(weight, (logit(self._chance) - logit(self._linearised_at)) ** 2), weight.sum(axis=1)
        return bool(squares.sum() > _SETTLED**2 * total.sum() or (squares > _SETTLED_AT_A_GAUGE**2 * total).any())

    def adapt(self, trace: dict[str, Array]) -> None:
        super().adapt(trace)
        shared = self._shared
        if self._has_moved():
            self._linearise()
        later = {name: values[:, values.shape[1] // 3 :] for name, values in trace.items()}
        tries = _enough_tries(shared.tries, later["covariance"]) if shared.likenesses else np.full_like(shared.tries, 2)
        proposals = tuple(map(FIRST_PROPOSAL.learnt, np.moveaxis(trace["covariance"], 2, 0)))
        self._aim(settled(trace), np.concatenate(later["covariance"]), proposals, tries)
        some = spread_subset(later, _STATES)
        states = [State(*values) for values in zip(*(some[name] for name in State._fields), strict=True)]
        earlier = shared.likenesses or [Histogram.around(each, np.eye(3)) for each in self._layout.covariance_centre]
        cases = zip(range(len(tries)), earlier, self._for_emulators.spawn(len(tries)), strict=True)
        likenesses = spread(partial(_likeness, self._shared, states, self._events.stations.separation), cases)
        self._shared = self._shared._replace(likenesses=tuple(likenesses))
