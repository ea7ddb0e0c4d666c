"""The gauges and their indices as CSV, for this page and the command line."""

import math

import engine
from dashboard.words.exports import as_csv, ends
from engine.gauges.indices import Base


def index_csv(readings: engine.Readings, name: str, freq: str, base: Base = None) -> str:
    """An index at every gauge."""
    series = {gauge.id: engine.compute_index(gauge, name, freq, base) for gauge in readings.gauges}
    rows = ((station, *row) for station, each in series.items() for row in zip(each.periods, each.values, strict=True))
    return as_csv(["station", "period", "value"], rows)


def trend_csv(readings: engine.Readings, name: str, freq: str, base: Base = None) -> str:
    """Sen's slope at every gauge, for each part of the year."""
    rows = []
    for gauge in readings.gauges:
        series = engine.compute_index(gauge, name, freq, base)
        for part in sorted(set(series.parts.tolist())):
            years = sum(not math.isnan(value) for value in series.values[series.parts == part])
            rows.append([gauge.id, part or "year", years, *ends(series.trend(part))])
    return as_csv(["station", "period", "years", "slope_per_decade", "low", "high"], rows)


def stations_csv(readings: engine.Readings) -> str:
    """The gauges' places, in the form that is read back."""
    names = list(dict.fromkeys(name for gauge in readings.gauges for name in gauge.covariates))
    rows = ([g.id, g.name, g.latitude, g.longitude, *map(g.covariates.get, names)] for g in readings.gauges)
    return as_csv(["station", "name", "latitude", "longitude", *names], rows)
