"""The chains of the regional model under the nearest-neighbour prior."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.regional.priors import RegionalPriors
from engine.heavy_rain.regional.sampler import Chain, RegionalChains, empty_trace, settled
from engine.heavy_rain.regional.sparse.gibbs import FIRST_PROPOSAL, PRIOR_DEVIATIONS, Shared, on_graph, sweep
from engine.heavy_rain.regional.sparse.weather import SparseAlgebra
from engine.heavy_rain.regional.sparse.working import linearise
from engine.numerics.mcmc import Sweeper
from engine.spatial.sparse.graph import NEIGHBOURS, make_graph, make_table


def _sweeps(shared: Shared, chain: Chain, sweeps: int, tuning: float) -> dict[str, Array]:
    trace = empty_trace(chain.state, sweeps)
    for row in range(sweeps):
        sweep(shared, chain.state, chain.log_step, tuning, chain.rng)
        for column, values in zip(trace, chain.state, strict=True):
            column[row] = values
    return trace._asdict()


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
        working = linearise(events, self._terms, self._chance, self._algebra, graph)
        centres = on_graph(layout, self.chains[0].state)
        self._shared = Shared(layout, graph, table, working, centres, (FIRST_PROPOSAL,) * len(centres))

    def _weather_algebra(self) -> SparseAlgebra:
        return self._algebra

    @property
    def sweeper(self) -> Sweeper:
        return partial(_sweeps, self._shared)

    def adapt(self, trace: dict[str, Array]) -> None:
        super().adapt(trace)
        self._shared = self._shared._replace(
            working=linearise(self._events, self._terms, self._chance, self._algebra, self._shared.graph),
            centres=on_graph(self._layout, settled(trace)),
            proposals=tuple(map(FIRST_PROPOSAL.learnt, np.moveaxis(trace["covariance"], 2, 0))),
        )
