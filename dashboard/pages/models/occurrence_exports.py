"""The occurrence and cyclone models' results as CSV."""

from collections.abc import Mapping, Sequence

from dashboard.words.exports import as_csv
from engine import Stations
from engine.cyclones.births import Births
from engine.cyclones.fitting import CycloneFit
from engine.cyclones.selection import Selection
from engine.cyclones.tracks import moment_of
from engine.geography.geometry import unwrap
from engine.heavy_rain.observed.events import MISSING
from engine.occurrence.fitting import PROCESSES, ProcessFit
from engine.occurrence.study import GaugeStudy


def estimates_csv(models: Mapping[str, ProcessFit] | Mapping[str, CycloneFit]) -> str:
    """Every parameter of every model, with its 90% interval."""
    rows = (
        (model, fit.log_likelihood, name, each.value, each.standard_error, each.low, each.high)
        for model, fit in models.items()
        for name, each in fit.parameters.items()
    )
    return as_csv(["model", "log_likelihood", "parameter", "estimate", "standard_error", "low", "high"], rows)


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


def storms_csv(selection: Selection, fit: CycloneFit) -> str:
    """Each storm's birth, and its chance of having been triggered."""
    rows = []
    for k, storm in enumerate(selection.storms):
        link = fit.likeliest_parent(k)
        birth = str(storm.times[0]), float(storm.latitude[0]), float(storm.longitude[0])
        parent = None if link is None else selection.storms[link[0]].id
        rows.append((storm.id, storm.name, *birth, storm.peak, *fit.triggered[:, k].tolist(), parent))
    header = "id name time latitude longitude peak_knots triggered low high likeliest_parent"
    return as_csv(header.split(), rows)


def births_csv(births: Births) -> str:
    """Times and places."""
    places = (each.round(2).tolist() for each in (births.latitude, unwrap(births.longitude)))
    rows = zip(moment_of(births.days).astype(str).tolist(), *places, strict=True)
    return as_csv(["time", "latitude", "longitude"], rows)
