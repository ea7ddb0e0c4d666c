"""Networks with a known climate. Their weather is a thresholded Gaussian field, which none of the models assumes."""

from dataclasses import replace

import numpy as np
import rasterio
import rasterio.warp
from scipy.signal import lfilter
from scipy.special import expit, ndtr

from engine import Network
from engine.geography import terrain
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
    heights=elevation,
    east_facing=0.0,
):
    """A network from 2001 on, and each gauge's chance on each day. Effects are on the log-odds."""
    rng = np.random.default_rng(seed)
    places = stations(*(middle + span * rng.uniform(-0.5, 0.5, gauges) for middle in centre))
    height = heights(places.latitude, places.longitude)
    dates = np.arange("2001-01-01", f"{2001 + years}-01-01", dtype="datetime64[D]")
    day = np.arange(len(dates))
    angle = 2 * np.pi * (day - peak_day) / 365.25
    odds = level + season * np.cos(angle) + second_harmonic * np.cos(2 * angle) + trend * (day - day.mean()) / 3652.5
    odds += year_spread * rng.standard_normal(years + 2)[np.rint(angle / 2 / np.pi).astype(int) + 1]
    months = dates.astype("datetime64[M]").astype(int)
    odds += np.broadcast_to(monthly_effect, 12 * years)[months - months[0]]
    local = 0.15 * (places.latitude - centre[0]) + per_km_up * (height - 1000) / 1000
    if east_facing:  # for each km by which the land lies higher 0.15° to the west than as far to the east
        west, east = (heights(places.latitude, places.longitude + step) for step in (-0.15, 0.15))
        local += east_facing * (west - east) / 1000
    chance = expit(odds + local[:, None])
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

OVER_REAL_LAND = {
    "the Alps, wetter with height": CLIMATES["mountain"] | {"heights": terrain.heights},
    "the Andes of Ecuador, drier with height": {"centre": (-1, -78.3), "per_km_up": -0.4, "heights": terrain.heights},
    "southern Norway, wetter to the west": CLIMATES["mid-latitude"]
    | {"centre": (61, 7.5), "level": -3.0, "per_km_up": 0.2, "east_facing": -0.6, "heights": terrain.heights},
    "the Alps, with no effect": CLIMATES["mountain"] | {"per_km_up": 0.0, "heights": terrain.heights},
}


def excited(seed=0, gauges=20, years=10, kappa=1.0, rise=0.0, usual=0.06, memory=1.2):
    """Gauges over three degrees that share their weather, and whose κ grows by `rise` from west to east.

    Returns the network, each gauge's usual chance on each day, and each gauge's κ.
    """
    rng, days = np.random.default_rng(seed), np.arange(365 * years)
    places = stations(*(middle + rng.uniform(-1.5, 1.5, gauges) for middle in (-10, -50)))
    kappa = kappa + rise * (places.longitude + 50) / 3
    covariance = 0.8 * np.exp(-places.separation / 100) + 0.2 * np.eye(gauges)
    luck = ndtr(rng.standard_normal((len(days), gauges)) @ np.linalg.cholesky(covariance).T)
    chance = usual * np.outer(1 + 0.7 * np.cos(2 * np.pi * days / 365.25), np.exp(0.3 * (places.latitude + 10)))
    heavy, past, kept = np.zeros(luck.shape), np.zeros(gauges), np.exp(-1 / memory)
    for day in days:
        heavy[day] = luck[day] < chance[day] * (1 + kappa * past)
        past = past * kept + heavy[day] - chance[day]
    return Network(places, np.datetime64("2001-01-01"), 30 * heavy.T), chance.T, kappa
