"""The built-in example: a simulated network with a rainy season, a north–south gradient and shared weather."""

import numpy as np
from scipy.special import ndtr

from engine.base.source import Source
from engine.base.wording import say
from engine.gauges.network import Network, Stations

DEMO_SOURCE = Source(
    say("Demo network (simulated)"), say("Simulated from a seed: these are not observations."), simulated=True
)

# Laid over Ghana, Togo and Benin only so that the map has a coast and borders.
_LATITUDES = np.linspace(6.8, 9.8, 4)
_LONGITUDES = np.linspace(-1.3, 2.2, 4)
_FIRST_YEAR, _YEARS = 2011, 10
_PEAK_DAY = 196
_WEATHER_RANGE_KM = 150.0
_WEATHER_PERSISTENCE = 0.35  # correlation from one day to the next
_WET_DAY_MM = 13.0


def demo_network(seed: int = 0) -> Network:
    """Sixteen gauges over ten years. One Gaussian weather field decides both where it rains and how much."""
    rng = np.random.default_rng(seed)
    latitude, longitude = (
        np.round(axis.ravel() + rng.uniform(-0.35, 0.35, axis.size), 3)
        for axis in np.meshgrid(_LATITUDES, _LONGITUDES, indexing="ij")
    )
    numbers = range(1, len(latitude) + 1)
    stations = Stations(tuple(f"d{n}" for n in numbers), tuple(f"Demo {n}" for n in numbers), latitude, longitude)
    dates = np.arange(f"{_FIRST_YEAR}-01-01", f"{_FIRST_YEAR + _YEARS}-01-01", dtype="datetime64[D]")
    years = dates.astype("datetime64[Y]")
    season = np.exp(1.5 * (np.cos(2 * np.pi * ((dates - years).astype(int) - _PEAK_DAY) / 365.25) - 1))
    year_factor = rng.lognormal(0, 0.15, _YEARS)[(years - years[0]).astype(int)]
    wet_chance = np.minimum(0.55 * np.outer(np.exp(-0.2 * (latitude - 8.3)), season * year_factor), 0.95)

    spatial = np.linalg.cholesky(np.exp(-stations.separation / _WEATHER_RANGE_KM))
    weather = spatial @ rng.standard_normal(wet_chance.shape)
    fresh = np.sqrt(1 - _WEATHER_PERSISTENCE**2)
    for day in range(1, len(dates)):
        weather[:, day] = _WEATHER_PERSISTENCE * weather[:, day - 1] + fresh * weather[:, day]
    rain = _WET_DAY_MM * np.maximum(np.log(wet_chance / ndtr(weather)), 0)
    return Network(stations, dates[0], rain.round(1), DEMO_SOURCE)
