"""Networks with a known climate. Their weather is a thresholded Gaussian field, which none of the models assumes."""

from dataclasses import replace

import numpy as np
import rasterio
import rasterio.warp
from scipy.signal import lfilter
from scipy.special import expit, ndtr

from engine import Network
from tests.support.networks import stations


def elevation(latitude, longitude):
    """A rough terrain in metres: random waves, whose sum has a correlation that fades over about 20 km."""
    rng = np.random.default_rng(7)
    waves = 5.5 * rng.standard_normal((2, 200)) / np.abs(rng.standard_normal(200))
    return 1000 + 40 * np.cos(np.stack([latitude, longitude], -1) @ waves + rng.uniform(0, 7, 200)).sum(-1)


def write_terrain(path, box=(-52, -12, -48, -8), crs="EPSG:4326", scale=1.0, cells=120):
    """`elevation` over west, south, east and north, as a GeoTIFF whose north-west corner has no data."""
    left, bottom, right, top = rasterio.warp.transform_bounds("EPSG:4326", crs, *box)
    transform = rasterio.Affine((right - left) / cells, 0, left, 0, (bottom - top) / cells, top)
    row, column = np.indices((cells, cells)).reshape(2, -1) + 0.5
    x, y = left + transform.a * column, top + transform.e * row
    values = scale * elevation(*rasterio.warp.transform(crs, "EPSG:4326", x, y)[::-1]).reshape(cells, cells)
    values[: cells // 10, : cells // 10] = -9999
    with rasterio.open(path, "w", "GTiff", cells, cells, 1, crs, transform, "float32", -9999) as image:
        image.write(values, 1)
    return path


def climate(
    seed=0,
    gauges=24,
    years=12,
    centre=(-10, -50),
    span=2.5,
    level=-3.0,
    season=1.2,
    peak_day=75,
    second_harmonic=0.0,
    trend=0.0,
    per_km_up=0.0,
    year_spread=0.15,
    weather_km=60.0,
    shared=0.8,
    persistence=0.0,
    monthly_effect=0.0,
    gaps=0,
):
    """A network from 2001 on, and each gauge's chance on each day. Effects are on the log-odds."""
    rng = np.random.default_rng(seed)
    places = stations(*(middle + span * rng.uniform(-0.5, 0.5, gauges) for middle in centre))
    height = elevation(places.latitude, places.longitude)
    dates = np.arange("2001-01-01", f"{2001 + years}-01-01", dtype="datetime64[D]")
    day = np.arange(len(dates))
    angle = 2 * np.pi * (day - peak_day) / 365.25
    odds = level + season * np.cos(angle) + second_harmonic * np.cos(2 * angle) + trend * (day - day.mean()) / 3652.5
    odds += year_spread * rng.standard_normal(years + 2)[np.rint(angle / 2 / np.pi).astype(int) + 1]
    months = dates.astype("datetime64[M]").astype(int)
    odds += np.broadcast_to(monthly_effect, 12 * years)[months - months[0]]
    chance = expit(odds + (0.15 * (places.latitude - centre[0]) + per_km_up * (height - 1000) / 1000)[:, None])
    covariance = shared * np.exp(-places.separation / weather_km) + (1 - shared) * np.eye(gauges)
    fresh = np.linalg.cholesky(covariance) @ rng.standard_normal(chance.shape)
    weather = lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], fresh)
    rain = 30.0 * (ndtr(weather) < chance)
    for gauge, first in zip(rng.integers(gauges, size=gaps), rng.integers(len(day), size=gaps), strict=True):
        rain[gauge, first : first + rng.integers(500)] = np.nan
    return Network(replace(places, covariates={"elevation": height}), dates[0], rain), chance


CLIMATES = {
    "mid-latitude": {
        "centre": (50, 10),
        "level": -4.0,
        "season": 0.4,
        "peak_day": 200,
        "weather_km": 200,
        "persistence": 0.3,
    },
    "mountain": {
        "centre": (46.5, 9),
        "span": 1.2,
        "per_km_up": 0.7,
        "season": 0.5,
        "peak_day": 220,
        "shared": 0.93,
        "weather_km": 120,
    },
    "new year": {"centre": (-14, 28), "level": -3.8, "season": 2.4, "peak_day": 5, "year_spread": 0.3, "gaps": 12},
}
