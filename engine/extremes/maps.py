"""Maps of return levels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from engine.base.arrays import Array
from engine.base.progress import Progress, silent
from engine.base.version import __version__
from engine.base.wording import say_n
from engine.extremes import cautions
from engine.extremes.fitting import ExtremesFit
from engine.extremes.levels import PERIODS, check_period
from engine.extremes.maxima import duration_index
from engine.extremes.posterior import Posterior
from engine.gauges.network import Stations
from engine.geography import geometry
from engine.geography.regions import Region
from engine.spatial.blocks import tile_order
from engine.spatial.grids import Grid, sea_cells
from engine.spatial.map_data import DEFAULT_SIZE, GAUGE_DISTANCE, map_dataset, map_grid
from engine.spatial.neighbours import reach_km
from engine.spatial.quantities import Quantity

if TYPE_CHECKING:
    import xarray

_ROUGH_SIZE = 40


def level_quantity(years: float, days: int) -> Quantity:
    """What a layer of levels stands for."""
    title = say_n("{years:g}-year level of {n:d}-day rain", "{years:g}-year level of {n:d}-day rain", days, years=years)
    meaning = say_n(
        "The {n:d}-day rain that has a 1 in {years:g} chance of being passed in any year.",
        "The {n:d}-day rain that has a 1 in {years:g} chance of being passed in any year.",
        days,
        years=years,
    )
    return Quantity(title, "mm", "mm", meaning)


def _distance(stations: Stations, latitude: Array, longitude: Array) -> Array:
    """To the nearest gauge, in km."""
    nearest = geometry.nearest(latitude, longitude, stations.latitude, stations.longitude, 1)[:, 0]
    found = np.empty(len(latitude))
    for gauge in np.unique(nearest):
        own = nearest == gauge
        found[own] = geometry.distances(
            latitude[own], longitude[own], stations.latitude[gauge], stations.longitude[gauge]
        )[:, 0]
    return found


def grid_levels(
    posterior: Posterior,
    grid: Grid,
    days: int,
    periods: Sequence[float],
    reaches: float = 1.0,
    progress: Progress = silent,
) -> tuple[Array, Array]:
    """The mean, low and high level by period, row and column; and each cell's distance to a fitted gauge.

    A cell is NaN beyond so many `reaches` of the network, or if it is nearest to a gauge that is too dry to fit.
    """
    fit, shape = posterior.fit, (len(grid.latitude), len(grid.longitude))
    latitude, longitude = (axis.ravel() for axis in np.meshgrid(grid.latitude, grid.longitude, indexing="ij"))
    distance = _distance(fit.stations, latitude, longitude)
    covered = distance <= reaches * reach_km(fit.stations)
    if dry := np.flatnonzero(fit.maxima.too_dry).tolist():
        covered &= distance <= _distance(fit.maxima.stations.only(dry), latitude, longitude)
    order, found = tile_order(*shape), np.full((3, len(periods), len(latitude)), np.nan)
    cells, durations = order[covered[order]], duration_index(days) + 1
    found[..., cells] = posterior.levels(latitude[cells], longitude[cells], np.array(periods), durations, progress)[
        :, -1
    ]
    return found.reshape(3, len(periods), *shape), distance.reshape(shape)


def shown_levels(
    fit: ExtremesFit, grid: Grid, days: int, years: float, seed: int, progress: Progress = silent
) -> Array:
    """The mean, low and high level for a drawn map, which needs a rim of cells beyond the reach for a smooth edge."""
    rim_km = 3 * geometry.KM_PER_DEGREE * max(np.diff(grid.latitude).max(), np.diff(grid.longitude).max())
    return grid_levels(Posterior(fit, seed), grid, days, [years], 1 + rim_km / reach_km(fit.stations), progress)[0][
        :, 0
    ]


def map_warnings(fit: ExtremesFit, years: float) -> list[str]:
    """What must be shown beside a map whose longest period is this."""
    grid, maxima = map_grid(fit.stations, _ROUGH_SIZE), fit.maxima
    latitude, longitude = (axis.ravel() for axis in np.meshgrid(grid.latitude, grid.longitude))
    covered = _distance(fit.stations, latitude, longitude) <= reach_km(fit.stations)
    unknown = *cautions.of_the_dry(maxima), *cautions.of_heights(maxima, latitude[covered], longitude[covered])
    return [*fit.warnings, *cautions.of_a_period(years, cautions.record_years(maxima, None)), *unknown]


def map_extremes(
    fit: ExtremesFit,
    *,
    days: int | None = None,
    years: Sequence[float] = PERIODS,
    size: int = DEFAULT_SIZE,
    regions: Sequence[Region] = (),
    seed: int = 0,
) -> "xarray.Dataset":
    """Return levels on a `size` × `size` grid around the gauges, as a CF data set that `save_map` writes.

    Each period has three layers in mm, such as `level_50`, `level_50_low` and `level_50_high`. Cells out of the
    gauges' reach or at sea are NaN, and so are those outside `regions`, if any are given.
    """
    days, source, grid = fit.days if days is None else days, fit.maxima.source, map_grid(fit.stations, size)
    for each in years or [0]:
        check_period(each)
    periods = sorted(set(years))
    levels, distance = grid_levels(Posterior(fit, seed), grid, days, periods)
    levels[..., sea_cells(fit.stations, grid)] = np.nan
    quantities = {}
    for each in periods:
        name, level = f"level_{each:g}".replace(".", "_"), level_quantity(each, days)
        quantities[name] = level
        for end in ("low", "high"):
            quantities[f"{name}_{end}"] = replace(level, title=f"{level.title}, {end} end of its 90% interval")
    about = {
        "title": f"Return levels of {days}-day rain: {source.title}",
        "source": f"Pluviscope {__version__}, spatial GEV",
        "references": source.credit,
        "days": days,
        "comment": " ".join(cautions.of_the_method(fit.maxima)),
        "warnings": " ".join(map_warnings(fit, periods[-1])),
    }
    layers = np.array([*levels.swapaxes(0, 1).reshape(-1, size, size), distance])
    return map_dataset(grid, quantities | GAUGE_DISTANCE, layers, regions, about)
