"""Records of known point processes. The benchmarks use them too."""

import math

import numpy as np

from engine import EventTimes
from engine.cyclones.background import YEAR_DAYS, Background
from engine.cyclones.demo import wind_lives
from engine.cyclones.marks import AGES, Marks
from engine.cyclones.process import Process
from engine.cyclones.simulation import simulate_births
from engine.cyclones.window import Window
from engine.occurrence.fitting import PROCESSES
from engine.occurrence.records import WetDays

CLUSTERED, NEARLY_POISSON = (0.5, 0.12, 0.8), (0.12, 0.5, 0.12)
"""Smith and Karr's (a, b, c)."""
WINDOW = Window(160, 5, 215, 30)
WINDS = np.array([life[: len(AGES)] for life in wind_lives(300, np.random.default_rng(0))])
_WEIGHTS = {"none": [], "two-step": [], "scalar": [0.7], "functional": [0, 0.3, 0.6, 0, -0.3]}


def rcm_values(a, b, c):
    return np.array([1 / a, 1 / b, c])


def rcm_events(rates, count, seed):
    """One season that ends just after so many events."""
    times = PROCESSES["rcm"].simulate(rcm_values(*rates), 25.0 * count, np.random.default_rng(seed))[:count]
    return EventTimes([times], [times[-1] + 1e-6])


def pattern(*seasons):
    """Seasons of 1 for wet, 0 for dry and −1 for missing."""
    status, edges = np.concatenate(seasons), np.cumsum([0, *map(len, seasons)])
    return WetDays(status, edges, np.zeros(len(status), "datetime64[D]"), tuple(map(str, range(len(seasons)))))


def wet_days(name, values, seasons, days, seed):
    rng, blank = np.random.default_rng(seed), pattern(*np.zeros((seasons, days)))
    return blank.observing([PROCESSES[name].simulate(np.array(values, float), days, rng) for _ in range(seasons)])


def storm_process(kind):
    """About nine storms a year form by themselves, and trigger half as many again. The point is the search's."""
    point = [-4.3, 0.05, -1.3, -0.8, math.log(0.3), math.log(5), 0.3, math.log(300**2), 0.2, *_WEIGHTS[kind]]
    return Process(Background(WINDOW), 0.0, Marks.of(kind, WINDS)), np.array(point)


def storms(process, point, years, seed):
    """From so many years about 1970."""
    half = years * YEAR_DAYS / 2
    return simulate_births(process, point, WINDS, -half, half, np.random.default_rng(seed))[0]


_RADII = ", -999" * 13
HURDAT2 = f"""\
CP012001,                ANA,      4,
20010830, 0000,  , TD, 12.0N, 179.0W,  30, 1005{_RADII}
20010830, 0600,  , TS, 12.4N, 179.8W, -99, -999{_RADII}
20010830, 0930, L, HU, 12.7N, 179.6E,  70,  985{_RADII}
20010830, 1200,  , HU, 13.1N, 178.9E,  65,  990{_RADII}
EP022002,            UNNAMED,      2,
20020704, 1800,  , LO,  8.5S, 120.0W,  20, 1009{_RADII}
20020705, 0000,  , TD,  8.9S, 121.0W,  25, 1008{_RADII}
"""
"""Two invented storms."""
