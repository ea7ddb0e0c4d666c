"""What stands in for the heavy days that a gauge missed.

A missing day adds nothing to the likelihood. But the days after it remember it, and to remember it as dry would bias
the excitation. So the history holds the chance that it was heavy.
"""

import numpy as np

from engine.base.arrays import Array
from engine.gauges.network import MISSING
from engine.heavy_rain.observed.events import Events

_NEIGHBOURS_WORTH = 3.0  # gauges' worth of evidence about a month that the neighbours are taken to give


def missing_day_chance(events: Events, gauges: list[int] | slice = slice(None)) -> Array:
    """The chance that an unobserved day was heavy, by gauge and month of the record.

    It is the gauge's own frequency for that calendar month, scaled by how far above or below their own frequency
    the other gauges were in that very month, weighted by inverse squared distance.
    """
    months, heavy, valid = events.months, events.monthly_heavy, events.monthly_valid
    usual = np.where(np.isnan(events.frequency), events.usual_rate, events.frequency)[:, months.month - 1]
    closeness = 1 / np.maximum(events.stations.separation[gauges], 1.0) ** 2
    closeness[np.arange(len(closeness)), np.arange(len(usual))[gauges]] = 0
    reporting = closeness @ (valid / months.days)
    scale = _NEIGHBOURS_WORTH / np.where(reporting > 0, reporting, np.inf)
    anomaly = (scale * (closeness @ heavy) + 1) / (scale * (closeness @ (usual * valid)) + 1)
    return np.minimum(usual[gauges] * anomaly, 1)


def filled_history(events: Events) -> Array:
    """By gauge and day: 1 for a heavy day, 0 for another observed day, and its chance for a missing one."""
    chance = np.repeat(missing_day_chance(events), events.months.days, axis=1)
    return np.where(events.status == MISSING, chance, events.status)


def running_count(events: Events, gauge: int) -> Array:
    """A gauge's heavy days up to the end of each day, in the counted months. A missing day adds its chance."""
    chance = np.repeat(missing_day_chance(events, [gauge])[0], events.months.days)
    return (
        np.where(events.status[gauge] == MISSING, chance, events.status[gauge]) * events.months.counted_days
    ).cumsum()
