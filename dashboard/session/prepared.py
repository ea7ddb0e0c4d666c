"""Fits that are ready to draw, shared by the visitors who asked for the same."""

from collections import deque
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

import engine
from dashboard.plots.maps.frame import MapFrame
from engine.heavy_rain.fitting.cache import fit_key
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.results.maps import COUNT, Mapper


@dataclass(frozen=True, eq=False)
class Prepared:
    """A fit and its map, unless that lacks a raster."""

    fit: engine.Fit
    mapper: Mapper | None


_IN_USE: WeakValueDictionary[Hashable, Prepared] = WeakValueDictionary()
_RECENT: deque[Prepared] = deque(maxlen=3)  # these outlast their visitors


def key_of(events: engine.Events, model: str, priors: Any, seed: int) -> Hashable:
    """All that a fit holds, so that no visitor is shown another's names or notes."""
    stations = events.stations
    columns = tuple((name, values.tobytes()) for name, values in stations.covariates.items())
    words = events.source, events.notes, events.masks, events.doubts, stations.names
    return fit_key(events, model, priors, engine.Sampling(), seed), words, columns


def find(key: Hashable, rasters: Mapping[str, Path]) -> Prepared | None:
    """The fit of this key, if it is in memory."""
    return _IN_USE.get((key, *rasters.items()))


def prepare(key: Hashable, frame: MapFrame, seed: int, rasters: Mapping[str, Path], fit: engine.Fit) -> Prepared:
    """Do the slow part of a fit's first map and first click. With no `key`, it is not shared."""
    if found := find(key, rasters):
        return found
    events, stations, mapper = fit.events, fit.events.stations, None
    if all(name in rasters for name in events.site_covariates):
        mapper = Mapper(fit, frame.grid, seed, {name: rasters[name] for name in events.site_covariates})
        mapper.layer(COUNT, engine.Period(), engine.Interpolation())
    centre = Sites(np.array(stations.centre[:1]), np.array(stations.centre[1:]), events.site_values[:1])
    fit.predictor.place(centre, np.full(len(stations), 1 / len(stations)), np.random.default_rng(seed))
    found = Prepared(fit, mapper)
    if key is not None:
        _IN_USE[key, *rasters.items()] = found
        _RECENT.append(found)
    return found
