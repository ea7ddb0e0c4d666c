"""Small NetCDF files and GeoTIFFs, written as their makers write them."""

import numpy as np
import rasterio
import xarray


def showers(*shape, seed=0):
    """Millimetres in tenths, with three steps in five dry."""
    random = np.random.default_rng(seed)
    return (random.gamma(0.8, 10, shape) * (random.random(shape) < 0.4)).round(1)


def time_axis(stamps, units="days since 2020-01-01", bounds=None, **attrs):
    axis = {"time": ("time", np.asarray(stamps), {"units": units, **attrs})}
    if bounds is not None:
        axis["time"][2]["bounds"] = "edges"
        axis["edges"] = ("time", "two"), np.asarray(bounds)
    return axis


def station(values, time=None, name="pr", **attrs):
    time = time or time_axis(np.arange(len(values)))
    rain = "time", np.asarray(values), {"units": "mm", **attrs}
    return xarray.Dataset({name: rain, **time}, {"lat": 5.0, "lon": 6.0})


def grid(values, latitude, longitude, time=None, name="pr", **attrs):
    rain = ("time", "lat", "lon"), values, {"units": "mm", **attrs}
    axes = {"lat": np.asarray(latitude, "f4"), "lon": np.asarray(longitude, "f4")}
    return xarray.Dataset({name: rain, **(time or time_axis(np.arange(len(values))))}, axes)


def write(path, data, engine="scipy"):
    data.to_netcdf(path, engine=engine)
    return path


def write_tiff(path, bands, titles=(), crs="EPSG:4326", corner=(0.5, 0, 30, 0, -0.5, 10), **options):
    count, height, width = bands.shape
    shape = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=rasterio.Affine(*corner), **shape, **options) as image:
        image.write(bands)
        for band, title in enumerate(titles, 1):
            image.set_band_description(band, title)
    return path


def spoilt(content, count, seed=0):
    """Copies that are cut short, or have a few bytes changed after their mark."""
    random = np.random.default_rng(seed)
    for k in range(count):
        copy = np.frombuffer(content, np.uint8).copy()
        copy[random.integers(4, len(copy), 3)] = random.choice([0, 1, 127, 255, random.integers(256)], 3)
        yield copy.tobytes() if k % 5 else content[: random.integers(4, len(content))]
