"""Running any model's chains side by side: warm up, draw, check, and go on until they converge or reach the limit."""

import math
import time
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from engine.base.progress import Progress, within
from engine.base.wording import say
from engine.compute.parallel import scheduler, spread
from engine.numerics.diagnostics import Diagnostics, diagnose, shortfall
from engine.numerics.mcmc import Draws, Sampler, Sampling, Sweeper

_WARMUP_WINDOWS = ((0.1, 0.5), (0.15, 0.4), (0.25, 0.3), (0.35, 0.2), (0.15, 0.1))  # share, and how fast steps adapt
_CHUNK_SECONDS = 0.3  # how soon a run can be stopped
_CLUSTER_CHUNK_SECONDS = 10.0  # each chunk sends the data anew
_LEAST_CHUNK = 5  # sweeps: with fewer, a core often waits for the slowest chain
_NEAR_MISS = 1.25  # a `shortfall` below this
_LITTLE_MORE = 1.3  # times the first length: enough to make up a near miss
_MOST_KEPT = 2000  # draws a chain; a longer run is thinned


def _stretch(sweeper: Sweeper, sweeps: int, tuning: float, kept: slice, chain: Any) -> tuple[Any, Draws]:
    """A chain after some sweeps, and the `kept` rows of their trace. The chain that was given stays as it is."""
    chain = deepcopy(chain)
    return chain, {name: rows[kept] for name, rows in sweeper(chain, sweeps, tuning).items()}


class _Runner:
    """Moves all chains on together, in chunks. The draws depend neither on the chunks nor on where they run."""

    def __init__(self, sampler: Sampler, progress: Progress) -> None:
        self._sampler, self._progress, self._chunk = sampler, progress, _LEAST_CHUNK
        self._seconds = _CLUSTER_CHUNK_SECONDS if scheduler() else _CHUNK_SECONDS

    def run(self, sweeps: int, tuning: float, span: tuple[float, float], message: str, thin: int = 1) -> Draws:
        sampler, parts, done = self._sampler, [], 0
        while done < sweeps:
            size, began = min(self._chunk, sweeps - done), time.perf_counter()
            work = partial(_stretch, sampler.sweeper, size, tuning, slice(-done % thin, None, thin))
            low, high = (span[0] + (span[1] - span[0]) * each / sweeps for each in (done, done + size))
            moved = spread(work, sampler.chains, within(self._progress, low, high, message))
            sampler.chains = [chain for chain, _ in moved]
            parts.append({name: np.stack([trace[name] for _, trace in moved]) for name in moved[0][1]})
            done += size
            self._chunk = max(_LEAST_CHUNK, int(size * self._seconds / (time.perf_counter() - began)))
        return _joined(parts)

    def warm_up(self, sweeps: int, span: tuple[float, float], message: str) -> None:
        edges = span[0] + (span[1] - span[0]) * np.cumsum([0, *(share for share, _ in _WARMUP_WINDOWS)])
        for window, (share, tuning) in enumerate(_WARMUP_WINDOWS):
            trace = self.run(round(share * sweeps), tuning, (edges[window], edges[window + 1]), message)
            if window < len(_WARMUP_WINDOWS) - 1:
                self._sampler.adapt(trace)


def _joined(parts: Sequence[Draws]) -> Draws:
    """Empties the parts as it goes, so that a large trace is not held twice."""
    return {name: np.concatenate([part.pop(name) for part in parts], axis=1) for name in list(parts[0])}


def _next_length(sweeps: int, first: int, found: Diagnostics) -> int:
    """The `first` length doubles and doubles again, but a near miss of it is first given a little more."""
    if sweeps == first and shortfall(found) < _NEAR_MISS:
        return math.ceil(_LITTLE_MORE * first)
    return 2 * (first if sweeps < 2 * first else sweeps)


def sample(
    make_sampler: Callable[[Sequence[Generator]], Sampler], sampling: Sampling, seed: int, progress: Progress
) -> tuple[Draws, Diagnostics, int, float]:
    """Run the chains. Returns the draws, their diagnostics, each chain's sweeps, and the seconds after compiling."""
    sampler = make_sampler(np.random.default_rng(seed).spawn(sampling.chains))
    with threadpool_limits(1):  # limits only the libraries loaded by now
        # This compiles, if need be, before any progress is claimed.
        _stretch(sampler.sweeper, 1, 0.0, slice(0), sampler.chains[0])
        runner, began = _Runner(sampler, progress), time.perf_counter()
        warm = sampling.warmup / (sampling.warmup + sampling.draws)
        runner.warm_up(sampling.warmup, (0, warm), say("Warming up"))
        sweeps, thin = sampling.draws, 1
        trace = runner.run(sweeps, 0.0, (warm, 1), say("Sampling"))
        while True:
            progress(1, say("Checking convergence"))
            draws = sampler.parameters(trace)
            diagnostics = diagnose(draws, until_failure=sweeps < sampling.max_draws)
            if diagnostics.converged or sweeps >= sampling.max_draws:
                return draws, diagnostics, sweeps, time.perf_counter() - began
            del draws
            total = min(_next_length(sweeps, sampling.draws, diagnostics), sampling.max_draws)
            message = say(
                "Not converged yet (R-hat {rhat:.3f}): going on to {total:,} draws",
                rhat=diagnostics.max_rhat,
                total=total,
            )
            if total > thin * max(_MOST_KEPT, sampling.draws):
                trace, thin = {name: values[:, ::2] for name, values in trace.items()}, 2 * thin
            trace = _joined([trace, runner.run(total - sweeps, 0.0, (sweeps / total, 1), message, thin)])
            sweeps = total
