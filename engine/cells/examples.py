"""Simulated hourly gauges and simulated radar, for trying the fits with no download."""

from dataclasses import replace

import numpy as np

from engine.base.seeds import generator
from engine.base.source import Source
from engine.base.wording import say
from engine.cells.discs.model import THAMES, THAMES_SITES
from engine.cells.discs.simulation import simulate_sites
from engine.cells.ellipses.model import PRESETS
from engine.cells.ellipses.simulation import simulate_ellipses
from engine.cells.field import Field, Lattice
from engine.gauges.records import Records
from engine.geography import geometry

HOURLY_SOURCE = Source(
    say("Simulated hourly gauges"), say("Twenty years of Octobers like those on the Thames."), simulated=True
)
RADAR_SOURCE = Source(say("Simulated radar"), say("Made-up showers, from peaked cells (CIN-1)."), simulated=True)
_CENTRE = 51.6, -0.9


def example_records() -> Records:
    """Six gauges in the Thames basin."""
    sites = THAMES_SITES
    rain = simulate_sites(THAMES, sites, 7305 * 24, generator(0)).astype(float)
    east, north = ((axis - axis.mean()) / geometry.KM_PER_DEGREE for axis in (sites.x, sites.y))
    latitude, longitude = _CENTRE[0] + north, _CENTRE[1] + east / np.cos(np.radians(_CENTRE[0]))
    altitude = np.full(len(north), np.nan)
    return Records(sites.names, latitude, longitude, altitude, np.datetime64("2000-01-01"), 1, rain, HOURLY_SOURCE, ())


def example_radar() -> Field:
    """Three hours over 120 km."""
    field = simulate_ellipses(PRESETS["showers"], Lattice(120, 120, 30), 1)
    return replace(field, source=RADAR_SOURCE, cells=None, velocity=(0.0, 0.0))
