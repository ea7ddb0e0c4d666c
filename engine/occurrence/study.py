"""What is drawn of the occurrence models: their curves at one gauge, and the best one at every gauge."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.progress import Progress, silent
from engine.compute.parallel import spread
from engine.gauges.periods import Season
from engine.numerics.estimation import on_one_thread
from engine.occurrence.comparison import Occurrence, compare_occurrence
from engine.occurrence.fitting import PROCESSES, RCM, search
from engine.occurrence.records import WetDays, split_seasons


class GaugeStudy(NamedTuple):
    """The fits to some `days`. Each curve has rows for its daily values and the ends of their 90% intervals."""

    days: WetDays
    found: Occurrence
    intensities: Mapping[str, Array]
    wet_spell: Array


def study_gauge(status: Array, start: np.datetime64, season: Season, progress: Progress = silent) -> GaugeStudy:
    """Fit every model to one gauge's wet, dry and missing days."""
    days = split_seasons(status, start, season)
    found = compare_occurrence(days, progress=progress)
    wet_spell = found.models["rcm"].maximum.band(lambda point: RCM.wet_spell(RCM.values(point), days), "logit")
    return GaugeStudy(days, found, {name: fit.daily_intensity(days) for name, fit in found.models.items()}, wet_spell)


def gauge_aics(status: Array, start: np.datetime64, season: Season) -> dict[str, float]:
    """Each model's AIC at a gauge, from the lowest up. Empty if the record says too little."""
    try:
        days = split_seasons(status, start, season)
        days.check()
    except PluviscopeError:
        return {}
    aics = {name: 2 * (len(each.parameters) - search(name, days).log_likelihood) for name, each in PROCESSES.items()}
    return dict(sorted(aics.items(), key=lambda pair: pair[1]))


@on_one_thread
def rank_gauges(
    status: Array, start: np.datetime64, season: Season, progress: Progress = silent
) -> list[dict[str, float]]:
    """`gauge_aics` for each row of `status`."""
    return spread(partial(gauge_aics, start=start, season=season), status, progress, "Fitting")
