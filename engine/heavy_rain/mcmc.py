"""Running any model's chains: warm up, draw, check, and go on until they converge or reach the limit."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Integral
from typing import Protocol

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from engine.arrays import Array
from engine.errors import PluviscopeError
from engine.heavy_rain.diagnostics import Diagnostics, diagnose
from engine.progress import Progress

Draws = dict[str, Array]

_WARMUP_WINDOWS = ((0.1, 0.5), (0.15, 0.4), (0.25, 0.3), (0.35, 0.2), (0.15, 0.1))  # share, and how fast steps adapt
_CHUNK_SECONDS = 0.15  # how often progress is reported, and so how soon a run can be stopped
_MOST_KEPT = 2000  # draws a chain; a longer run is thinned


@dataclass(frozen=True)
class Sampling:
    """How long the chains run. Each number but `chains` counts sweeps of one chain.

    A run that has not converged after `draws` is doubled, again and again, up to `max_draws`.
    """

    chains: int = 4
    warmup: int = 150
    draws: int = 500
    max_draws: int = 16_000

    def __post_init__(self) -> None:
        for name, least in (("chains", 2), ("warmup", 50), ("draws", 20), ("max_draws", self.draws)):
            value = getattr(self, name)
            if not isinstance(value, Integral) or value < least:
                raise PluviscopeError(f"The sampler's {name} must be a whole number, {least} or more; got {value}.")
            object.__setattr__(self, name, int(value))


class Sampler(Protocol):
    """A model's chains. A trace is whatever the sampler records, with a row for each sweep."""

    def advance(self, chain: int, sweeps: int, tuning: float) -> Draws:
        """Move one chain on and return its trace. `tuning` is 0 once the warm-up is over."""

    def adapt(self, trace: Draws) -> None:
        """Learn from all chains' traces of a window of the warm-up."""

    def parameters(self, trace: Draws) -> Draws:
        """The model's parameters from all chains' traces."""


class _Runner:
    """Moves all chains on together, in chunks. The draws do not depend on the chunks or on the number of threads."""

    def __init__(self, sampler: Sampler, chains: int, pool: ThreadPoolExecutor, progress: Progress) -> None:
        self._sampler, self._chains, self._pool, self._progress = sampler, chains, pool, progress
        self._chunk = 2

    def run(self, sweeps: int, tuning: float, span: tuple[float, float], message: str, thin: int = 1) -> Draws:
        parts, done = [], 0
        while done < sweeps:
            self._progress(span[0] + (span[1] - span[0]) * done / sweeps, message)
            size, began = min(self._chunk, sweeps - done), time.perf_counter()
            futures = [self._pool.submit(self._sampler.advance, chain, size, tuning) for chain in range(self._chains)]
            traces = [future.result() for future in futures]
            kept = slice(-done % thin, None, thin)
            parts.append({name: np.stack([trace[name][kept] for trace in traces]) for name in traces[0]})
            done += size
            self._chunk = max(1, int(size * _CHUNK_SECONDS / (time.perf_counter() - began)))
        return _joined(parts)

    def warm_up(self, sweeps: int, span: tuple[float, float], message: str) -> None:
        edges = span[0] + (span[1] - span[0]) * np.cumsum([0, *(share for share, _ in _WARMUP_WINDOWS)])
        for window, (share, tuning) in enumerate(_WARMUP_WINDOWS):
            trace = self.run(round(share * sweeps), tuning, (edges[window], edges[window + 1]), message)
            if window < len(_WARMUP_WINDOWS) - 1:
                self._sampler.adapt(trace)


def spread_subset(posterior: Mapping[str, Array], most: int) -> Draws:
    """Up to `most` draws, spread evenly over the chains, along one first axis."""
    chains, draws = next(iter(posterior.values())).shape[:2]
    chosen = np.linspace(0, chains * draws - 1, min(most, chains * draws)).round().astype(int)
    return {name: values[chosen // draws, chosen % draws] for name, values in posterior.items()}


def _joined(parts: Sequence[Draws]) -> Draws:
    return {name: np.concatenate([part[name] for part in parts], axis=1) for name in parts[0]}


def sample(
    make_sampler: Callable[[Sequence[Generator]], Sampler], sampling: Sampling, seed: int, progress: Progress
) -> tuple[Draws, Diagnostics, int, float]:
    """Run the chains. Returns the draws, their diagnostics, each chain's sweeps, and the seconds after compiling."""
    threads = min(sampling.chains, os.cpu_count() or 1)
    sampler = make_sampler(np.random.default_rng(seed).spawn(sampling.chains))
    with threadpool_limits(1), ThreadPoolExecutor(threads) as pool:  # limits only the libraries loaded by now
        sampler.advance(0, 0, 0.0)  # compiles, if need be, before any progress is claimed
        runner, began = _Runner(sampler, sampling.chains, pool, progress), time.perf_counter()
        warm = sampling.warmup / (sampling.warmup + sampling.draws)
        runner.warm_up(sampling.warmup, (0, warm), "Warming up")
        sweeps, thin = sampling.draws, 1
        trace = runner.run(sweeps, 0.0, (warm, 1), "Sampling")
        while True:
            progress(1, "Checking convergence")
            draws = sampler.parameters(trace)
            diagnostics = diagnose(draws)
            if diagnostics.converged or sweeps >= sampling.max_draws:
                return draws, diagnostics, sweeps, time.perf_counter() - began
            total = min(2 * sweeps, sampling.max_draws)
            message = f"Not converged yet (R-hat {diagnostics.max_rhat:.3f}): going on to {total:,} draws"
            if total > thin * max(_MOST_KEPT, sampling.draws):
                trace, thin = {name: values[:, ::2] for name, values in trace.items()}, 2 * thin
            trace = _joined([trace, runner.run(total - sweeps, 0.0, (sweeps / total, 1), message, thin)])
            sweeps = total
