"""Fits that are ready to draw, shared by the visitors who asked for the same."""

from collections import deque
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

import engine
from engine.base.progress import Progress, silent
from engine.base.wording import say
from engine.heavy_rain.fitting.cache import fit_key
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.results.maps import COUNT, Mapper
from engine.spatial.grids import Grid


@dataclass(frozen=True, eq=False)
class Prepared:
    """A fit and its map, unless that lacks a raster."""

    fit: engine.Fit
    mapper: Mapper | None


_IN_USE: WeakValueDictionary[Hashable, Prepared] = WeakValueDictionary()
_RECENT: deque[Prepared] = deque(maxlen=3)  # these outlast their visitors


def _key_of(events: engine.Events, model: str, priors: Any, seed: int) -> Hashable:
    """All that a fit holds, so that no visitor is shown another's names or notes."""
    stations = events.stations
    columns = tuple((name, values.tobytes()) for name, values in stations.covariates.items())
    words = events.source, events.notes, events.masks, events.doubts, stations.names
    return fit_key(events, model, priors, engine.Sampling(), seed), words, columns


def find(key: Hashable) -> Prepared | None:
    """The fit of this key, if it is in memory."""
    return _IN_USE.get(key)


def _with_map(fit: engine.Fit, grid: Grid, seed: int, rasters: Mapping[str, Path]) -> Prepared:
    mapper, covariates = None, fit.events.site_covariates
    if all(name in rasters for name in covariates):
        mapper = Mapper(fit, grid, seed, {name: rasters[name] for name in covariates})
        mapper.layer(COUNT, engine.Period(), engine.Interpolation())
    return Prepared(fit, mapper)


def _click(fit: engine.Fit) -> None:
    """The first place takes far longer than the next."""
    events, stations = fit.events, fit.events.stations
    centre = Sites(np.array(stations.centre[:1]), np.array(stations.centre[1:]), events.site_values[:1])
    fit.predictor.place(centre, np.full(len(stations), 1 / len(stations)), np.random.default_rng(0))


def fit_and_map(
    events: engine.Events,
    model: str,
    priors: Any,
    seed: int,
    grid: Grid,
    rasters: Mapping[str, Path],
    progress: Progress = silent,
) -> Prepared:
    """A worker's job. In a thread of the server, the map would take turns with every visitor's clicks."""
    fit = engine.cached_fit(events, model, priors=priors, seed=seed, progress=progress)
    progress(1.0, say("Drawing"))
    _click(fit)
    return _with_map(fit, grid, seed, rasters)


def _share(key: Hashable, made: Prepared) -> Prepared:
    """Take over what has been made, and load the kernels that its clicks need."""
    if found := find(key):
        return found
    _click(made.fit)
    _IN_USE[key] = made
    _RECENT.append(made)
    return made


class Order(NamedTuple):
    """A fit to be made: the `key` under which visitors share it, a worker's `job`, and what then `takes` its result."""

    key: Hashable
    job: Callable[..., Prepared]
    takes: Callable[[Prepared], Prepared]


def order(events: engine.Events, model: str, priors: Any, seed: int, grid: Grid, rasters: Mapping[str, Path]) -> Order:
    """That of these settings."""
    key = _key_of(events, model, priors, seed), *rasters.items()
    return Order(key, partial(fit_and_map, events, model, priors, seed, grid, rasters), partial(_share, key))


def of_stored(grid: Grid, seed: int, rasters: Mapping[str, Path], fit: engine.Fit) -> Prepared:
    """The same for a fit that came in a file. Only visitors who were handed this very object share its map."""
    key = fit, *rasters.items()
    return find(key) or _share(key, _with_map(fit, grid, seed, rasters))
