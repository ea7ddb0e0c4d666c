"""Values at places, read from a raster such as a GeoTIFF of elevation."""

from os import PathLike

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.geography import geometry

Raster = str | PathLike[str]


def sample_raster(path: Raster, latitude: Array, longitude: Array) -> Array:
    """The first band of a raster in any CRS at each place; NaN outside it, and where it has no data."""
    import rasterio
    import rasterio.warp

    try:
        with rasterio.open(path) as image:
            if image.crs is None:
                raise PluviscopeError(say("{path} has no coordinate system. Save it as a GeoTIFF with one.", path=path))
            x, y = map(np.array, rasterio.warp.transform("EPSG:4326", image.crs, geometry.unwrap(longitude), latitude))
            if image.crs.is_geographic:
                x = geometry.unwrap(x, (image.bounds.left + image.bounds.right) / 2)
            column, row = np.floor(np.reshape(~image.transform, (3, 3))[:2] @ [x, y, np.ones_like(x)])
            inside = (column >= 0) & (column < image.width) & (row >= 0) & (row < image.height)
            values = np.full(len(x), np.nan)
            for line in np.unique(row[inside]):
                chosen = inside & (row == line)
                cells = image.read(1, window=((int(line), int(line) + 1), (0, image.width)), masked=True)[0]
                values[chosen] = cells.astype(float).filled(np.nan)[column[chosen].astype(int)]
            return values * image.scales[0] + image.offsets[0]
    except rasterio.errors.RasterioError as error:
        raise PluviscopeError(
            say("Cannot read {path} as a raster. Check the path, and give a GeoTIFF.", path=path)
        ) from error
