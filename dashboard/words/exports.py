"""Files to take away, for the command line and the pages. Text stays text in a spreadsheet."""

import csv
import io
import math
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import engine
from engine.base.inputs import InputFile
from engine.base.progress import Progress
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def written(save: Callable[[Any, Path], None], value: Any, ending: str = ".nc") -> bytes:
    """What a saving function writes."""
    with tempfile.TemporaryDirectory() as folder:
        save(value, path := Path(folder, f"export{ending}"))
        return path.read_bytes()


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" * value.startswith(_FORMULA_STARTS) + value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return "" if value is None else str(value)


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it. NaN and None are empty."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in (header, *rows))
    return text.getvalue()


def index_csv(readings: engine.Readings, name: str, freq: str) -> str:
    """An index at every gauge."""
    series = {gauge.id: engine.compute_index(gauge, name, freq) for gauge in readings.gauges}
    rows = ((station, *row) for station, each in series.items() for row in zip(each.periods, each.values, strict=True))
    return as_csv(["station", "period", "value"], rows)


def _ends(estimate: engine.Estimate | None) -> list[float | None]:
    return [None] * 3 if estimate is None else [round(each, 3) for each in (estimate.mean, estimate.low, estimate.high)]


def trend_csv(readings: engine.Readings, name: str, freq: str) -> str:
    """Sen's slope at every gauge, for each part of the year."""
    rows = []
    for gauge in readings.gauges:
        series = engine.compute_index(gauge, name, freq)
        for part in sorted(set(series.parts.tolist())):
            years = sum(not math.isnan(value) for value in series.values[series.parts == part])
            rows.append([gauge.id, part or "year", years, *_ends(series.trend(part))])
    return as_csv(["station", "period", "years", "slope_per_decade", "low", "high"], rows)


def stations_csv(readings: engine.Readings) -> str:
    """The gauges' places, in the form that is read back."""
    names = list(dict.fromkeys(name for gauge in readings.gauges for name in gauge.covariates))
    rows = ([g.id, g.name, g.latitude, g.longitude, *map(g.covariates.get, names)] for g in readings.gauges)
    return as_csv(["station", "name", "latitude", "longitude", *names], rows)


def regions_csv(means: Iterable[RegionMean]) -> str:
    """Each region's mean."""
    rows = ([each.name, *_ends(each.days), round(each.covered, 3)] for each in means)
    return as_csv(["region", "mean", "low", "high", "covered"], rows)


def flagged(fit: engine.Fit, network: engine.Network | None, progress: Progress) -> engine.Fit:
    """The fit with the quality flags of its network, if that is at hand."""
    if network is None:
        return fit
    return replace(fit, flags=engine.check_gauges(engine.Readings.of(network), progress=progress).every_flag)


def fit_file(fit: engine.Fit, network: engine.Network | None, progress: Progress) -> bytes:
    """A fit as it is saved."""
    return written(engine.save_fit, flagged(fit, network, progress))


def read_fit(file: InputFile, progress: Progress) -> engine.Fit:
    """An uploaded fit."""
    progress(0, "Reading the fit")
    return engine.load_fit(file)


def map_file(fit: engine.Fit, ending: str, settings: Mapping[str, Any], progress: Progress) -> bytes:
    """Every layer, as .nc, .tif or .csv."""
    progress(0, "Computing the map")
    layers = engine.predict_map(fit, **settings)
    if ending != ".csv":
        return written(engine.save_map, layers, ending)
    table = layers.drop_vars("crs").to_dataframe().dropna(subset=[COUNT])
    return str(table.to_csv(float_format="%.7g", lineterminator="\n")).encode()
