"""Many places' counts at once, for a table of towns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.base.estimate import Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.wording import say
from engine.gauges.periods import WHOLE_YEAR, Months
from engine.geography.rasters import Raster
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.covariates import many_sites
from engine.heavy_rain.observed.interface import Record, Sites
from engine.heavy_rain.results.counts import counts_of
from engine.spatial.blocks import in_turn
from engine.spatial.neighbours import Interpolation, reach_km


@dataclass(frozen=True)
class PlaceCount:
    """What `Counts` has under these names: the mean with the range of 9 years in 10, and with its credible interval.

    `warnings` are those of a place that lies far above or below every gauge.
    """

    typical: Estimate
    average: Estimate
    warnings: tuple[str, ...] = ()


def _count(record: Record, months: Months, warnings: list[str]) -> PlaceCount:
    counts = counts_of(record, months, WHOLE_YEAR)
    return PlaceCount(counts.typical, counts.average, tuple(warnings))


def count_at_places(
    fit: Fit,
    latitude: ArrayLike,
    longitude: ArrayLike,
    *,
    interpolation: Interpolation | None = None,
    covariates: Mapping[str, Raster] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> list[PlaceCount | None]:
    """The `annual` figures that `predict` gives at each place; None where a map is blank or the gauges do not reach."""
    events, months, interpolation = fit.events, fit.events.months, interpolation or Interpolation()
    north, east = np.atleast_1d(np.asarray(latitude, float), np.asarray(longitude, float))
    found: list[PlaceCount | None] = [None] * len(north)
    if not found:
        return found
    sites = many_sites(events, north, east, covariates, needed=not fit.blends(interpolation))
    near = events.stations.distances_from(north, east).min(axis=1) <= reach_km(events.stations)
    known = np.flatnonzero(near & np.isfinite(sites.covariates).all(axis=1))
    for some in in_turn(len(known)):
        block = Sites(*(values[known[some]] for values in sites))
        weights = fit.weights(interpolation, block.latitude, block.longitude)
        records = fit.interpolator(interpolation).records(block, weights, generator(seed))
        for k, record in zip(known[some], records, strict=True):
            progress(k / len(found), say("Counting at each place"))
            warnings = fit.height_warnings(north[k], east[k], interpolation)
            found[k] = record and _count(record, months, warnings)
    return found
