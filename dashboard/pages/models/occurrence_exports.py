"""The occurrence models' results as CSV."""

from collections.abc import Mapping, Sequence

from dashboard.words.exports import as_csv
from engine import Stations
from engine.gauges.network import MISSING
from engine.occurrence.fitting import PROCESSES
from engine.occurrence.study import GaugeStudy


def daily_csv(study: GaugeStudy) -> str:
    """Each model's intensity on each day, and RCM's chance of a wet spell."""
    wet = [None if status == MISSING else status for status in study.days.status.tolist()]
    curves = [curve[0].tolist() for curve in (*study.intensities.values(), study.wet_spell)]
    rows = zip(study.days.dates.astype(str).tolist(), wet, *curves, strict=True)
    return as_csv(["date", "wet", *study.intensities, "wet_spell"], rows)


def aics_csv(stations: Stations, ranked: Sequence[Mapping[str, float]]) -> str:
    """Each model's AIC at the gauges that are `ranked`."""
    rows = (
        (station, next(iter(aics), None), *map(aics.get, PROCESSES))
        for station, aics in zip(stations.ids, ranked, strict=False)
    )
    return as_csv(["station", "best", *PROCESSES], rows)
