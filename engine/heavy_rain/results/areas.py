"""The mean number of heavy days over a region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from engine.base.arrays import Array
from engine.base.estimate import Estimate
from engine.base.progress import Progress, silent
from engine.base.seeds import generator
from engine.base.wording import say
from engine.gauges.periods import Period
from engine.geography.rasters import Raster
from engine.geography.regions import Region
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.observed.covariates import many_sites
from engine.heavy_rain.observed.interface import Sites
from engine.spatial.grids import cell_centres, covered_box
from engine.spatial.neighbours import Interpolation, reach_km

_POINTS = 150
_FINEST_SIDE = 400


@dataclass(frozen=True)
class RegionMean:
    """A region's expected heavy days, averaged over the share of its area that is `covered` by the gauges' reach.

    `days` has a 90% credible interval, and is None where nothing is covered. `beyond_heights` is whether some of the
    region lies far above or below every gauge.
    """

    name: str
    days: Estimate | None
    covered: float
    beyond_heights: bool = False


def _points(shape: shapely.Geometry, count: int) -> tuple[Array, Array]:
    """About `count` places in a shape, each of which stands for the same area."""
    west, south, east, north = shape.bounds
    side = min(int(np.ceil(np.sqrt(count * (east - west) * (north - south) / shape.area))), _FINEST_SIDE)
    low, high = np.sin(np.radians([south, north]))
    rows = np.degrees(np.arcsin(cell_centres(low, high, side)))
    x, y = np.meshgrid(cell_centres(west, east, side), rows)
    if (within := shapely.contains_xy(shape, x, y)).any():
        return y[within], x[within]
    return tuple(shapely.get_coordinates(shapely.point_on_surface(shape)).T[::-1])


def _area(shape: shapely.Geometry) -> float:
    return float(shapely.transform(shape, lambda p: np.column_stack([p[:, 0], np.sin(np.radians(p[:, 1]))])).area)


def region_means(
    fit: Fit,
    regions: Sequence[Region],
    *,
    period: Period | None = None,
    interpolation: Interpolation | None = None,
    covariates: Mapping[str, Raster] | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> list[RegionMean]:
    """Each region's mean, from joint draws at about 150 places in it. The arguments are those of `predict_map`."""
    events, stations, period = fit.events, fit.events.stations, period or Period()
    days, box, found = events.months.weights(period) @ events.months.days, shapely.box(*covered_box(stations)), []
    shapes = [region.around(stations.centre[1]) for region in regions]
    parts = [shape.intersection(box) for shape in shapes]
    places = [_points(part, _POINTS) if part.area else (np.empty(0), np.empty(0)) for part in parts]
    latitudes, longitudes = np.hstack([np.empty((2, 0)), *places])
    interpolation = interpolation or Interpolation()
    everywhere = many_sites(events, latitudes, longitudes, covariates, needed=not fit.blends(interpolation))
    ends = np.cumsum([0, *(len(latitude) for latitude, _ in places)])
    for k, region in enumerate(regions):
        progress(k / len(regions), say("Averaging over the regions"))
        sites = Sites(*(values[ends[k] : ends[k + 1]] for values in everywhere))
        distances = stations.distances_from(sites.latitude, sites.longitude)
        known = (distances.min(axis=1) <= reach_km(stations)) & np.isfinite(sites.covariates).all(axis=1)
        if not known.any():
            found.append(RegionMean(region.name, None, 0.0))
            continue
        sites = Sites(*(values[known] for values in sites))
        weights = fit.weights(interpolation, sites.latitude, sites.longitude)
        draws = fit.interpolator(interpolation).area(sites, weights, period, generator(seed))
        known[known] = determined = np.isfinite(draws[0])
        mean = Estimate.of(np.minimum(draws[:, determined], days).mean(axis=1)) if known.any() else None
        covered = min(float(known.mean()) * _area(parts[k]) / _area(shapes[k]), 1.0)
        beyond = bool(fit.map_warnings(sites.latitude, sites.longitude, interpolation))
        found.append(RegionMean(region.name, mean, covered, beyond))
    return found
