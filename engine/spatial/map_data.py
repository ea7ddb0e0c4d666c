"""A map's layers as a CF data set, which `save_map` writes."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.network import Stations
from engine.geography.regions import Region, inside
from engine.spatial.grids import Grid, cell_centres, covered_box
from engine.spatial.map_files import WGS84
from engine.spatial.quantities import Quantity

if TYPE_CHECKING:
    import xarray

DEFAULT_SIZE, _LARGEST_SIZE = 100, 1000
GAUGE_DISTANCE = {
    "gauge_distance": Quantity(say("Distance to the nearest gauge"), "km", "km", say("Along the great circle."))
}


def map_grid(stations: Stations, size: int) -> Grid:
    """`size` × `size` cells over all that lies within reach of a gauge."""
    if not isinstance(size, Integral) or not 2 <= size <= _LARGEST_SIZE:
        raise PluviscopeError(f"A map has 2 to {_LARGEST_SIZE} cells on a side; got {size}.")
    west, south, east, north = covered_box(stations)
    return Grid(cell_centres(south, north, size), cell_centres(west, east, size))


def map_dataset(
    grid: Grid, quantities: Mapping[str, Quantity], layers: Array, regions: Sequence[Region], about: Mapping[str, Any]
) -> "xarray.Dataset":
    """A layer for each quantity, blank outside the `regions` if there are any, with `about` as its attributes."""
    import xarray

    if regions:
        layers = np.where(inside(regions, grid.latitude, grid.longitude), layers, np.nan)
        if np.isnan(layers[0]).all():
            raise PluviscopeError(
                say("No cell of the map lies in the regions. Check that they are where the gauges are.")
            )
    variables = {
        name: (
            ("lat", "lon"),
            values.astype(np.float32),
            {"long_name": f"{q.title} ({q.unit})", "units": q.cf_unit, "comment": q.meaning, "grid_mapping": "crs"},
        )
        for (name, q), values in zip(quantities.items(), layers, strict=True)
    }
    axes = {
        "lat": ("lat", grid.latitude, {"standard_name": "latitude", "units": "degrees_north", "axis": "Y"}),
        "lon": ("lon", grid.longitude, {"standard_name": "longitude", "units": "degrees_east", "axis": "X"}),
        "crs": ((), np.int32(0), WGS84),
    }
    return xarray.Dataset(variables, axes, {"Conventions": "CF-1.10", **about})
