"""A simulated basin, across the 180th meridian, in which strong storms do breed others."""

import math
from functools import cache

import numpy as np
from numpy.random import Generator

from engine.base.arrays import Array
from engine.base.source import Source
from engine.base.wording import say
from engine.cyclones.background import Background
from engine.cyclones.births import Births
from engine.cyclones.marks import AGES, Marks
from engine.cyclones.process import Process
from engine.cyclones.simulation import simulate_births
from engine.cyclones.tracks import Storm, Tracks, day_number, moment_of
from engine.cyclones.window import Window
from engine.geography.geometry import unwrap

DEMO_TRACKS = Source(say("Simulated Pacific storms"), say("Simulated from a seed"), simulated=True)
_WINDOW = Window(140, 5, 215, 30)
_NURSERIES = np.array([[12.0, 160.0], [13.0, 175.0], [11.0, 196.0]])
# Season, productivity, delay, range and peak wind, as `Process` orders them.
_TRUTH = np.array([-4.6, 0.0, -1.75, -0.95, math.log(0.3), math.log(6), math.log(2), math.log(450**2), 0.5, 0.6])


def wind_lives(count: int, rng: Generator) -> list[Array]:
    """Six-hourly winds that rise to a peak and die down."""
    lives = []
    for _ in range(count):
        life = np.linspace(0, 1, rng.integers(len(AGES), 46)) ** rng.uniform(0.55, 1.4)
        wind = 25 + rng.uniform(15, 115) * np.sin(math.pi * life) ** 2 + rng.normal(0, 1.5, len(life)).cumsum()
        lives.append(np.maximum(5 * np.round(wind / 5), 15))
    return lives


def _storm(number: int, day: float, latitude: float, longitude: float, wind: Array, rng: Generator) -> Storm:
    """It drifts west, and curves back once it is far enough north."""
    north = np.cumsum(rng.uniform(0.1, 0.4) + 0.01 * np.arange(len(wind)) + rng.normal(0, 0.08, len(wind)))
    north += latitude - north[0]
    east = np.cumsum(np.clip(0.09 * (north - rng.uniform(21, 30)), -0.85, 1.1) + rng.normal(0, 0.1, len(wind)))
    times = moment_of(math.floor(4 * day) / 4 + np.arange(len(wind)) / 4)
    status = np.array(["TD", "TS", "HU"])[np.searchsorted([33, 63], wind)]
    track = north.round(1), unwrap(longitude + east - east[0]).round(1)
    return Storm(f"S{number:03d}", "UNNAMED", times, status, *track, wind)


@cache
def demo_tracks() -> Tracks:
    """Thirty years of storms."""
    rng = np.random.default_rng(0)
    lives = wind_lives(400, rng)
    winds = np.array([life[: len(AGES)] for life in lives])
    start, end = day_number(np.array(["1991-01-01", "2021-01-01"], "datetime64[D]")).tolist()
    nurseries = Births(np.zeros(3), _NURSERIES[:, 0], _NURSERIES[:, 1], winds[:3], _WINDOW, start, end)
    process = Process(Background(_WINDOW, nurseries, None, 550.0, 0.03), (start + end) / 2, Marks.of("scalar", winds))
    births, rows = simulate_births(process, _TRUTH, winds, start, end, rng)
    places = zip(births.days, births.latitude, births.longitude, rows, strict=True)
    storms = (_storm(k, day, lat, lon, lives[row], rng) for k, (day, lat, lon, row) in enumerate(places, 1))
    return Tracks(tuple(storms), DEMO_TRACKS)
