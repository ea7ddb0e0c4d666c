"""Writing a map as CF NetCDF or GeoTIFF."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.files import check_destination, replacing

if TYPE_CHECKING:
    import xarray

WGS84 = {"grid_mapping_name": "latitude_longitude", "semi_major_axis": 6378137.0, "inverse_flattening": 298.257223563}


def _write_netcdf(layers: "xarray.Dataset", path: Path) -> None:
    layers = layers.reset_coords("crs")
    layers.to_netcdf(path, engine="h5netcdf", encoding={axis: {"_FillValue": None} for axis in ("lat", "lon")})


def _write_geotiff(layers: "xarray.Dataset", path: Path) -> None:
    import rasterio

    latitude, longitude = layers["lat"].to_numpy(), layers["lon"].to_numpy()
    height, width = latitude[1] - latitude[0], longitude[1] - longitude[0]
    corner = rasterio.Affine(width, 0, longitude[0] - width / 2, 0, -height, latitude[-1] + height / 2)
    shape = {"height": len(latitude), "width": len(longitude), "count": len(layers.data_vars), "dtype": "float32"}
    with rasterio.open(
        path, "w", driver="GTiff", crs="EPSG:4326", transform=corner, nodata=np.nan, compress="deflate", **shape
    ) as image:
        image.update_tags(**layers.attrs)
        for band, (name, layer) in enumerate(layers.data_vars.items(), 1):
            image.write(layer.to_numpy()[::-1], band)
            image.set_band_description(band, name)
            image.set_band_unit(band, layer.attrs["units"])
            image.update_tags(band, long_name=layer.attrs["long_name"])


_WRITERS = {".nc": _write_netcdf, ".nc4": _write_netcdf, ".tif": _write_geotiff, ".tiff": _write_geotiff}


def map_writer(path: Path) -> Callable[["xarray.Dataset", Path], None]:
    """The writer that a file's ending calls for."""
    if path.suffix.lower() not in _WRITERS:
        raise PluviscopeError(
            f"Cannot tell a map's format from '{path.name}'. End it in .nc (NetCDF) or .tif (GeoTIFF)."
        )
    check_destination(path)
    return _WRITERS[path.suffix.lower()]


def save_map(layers: "xarray.Dataset", path: str | PathLike[str]) -> None:
    """Write what `predict_map` returns: CF NetCDF for .nc, or GeoTIFF with a band for each layer for .tif."""
    write = map_writer(Path(path))
    with replacing(Path(path)) as scratch:
        write(layers, scratch)
