"""A fit and its maps as files, for this page and the command line."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple
from typing import Any

import engine
from dashboard.session.contents import flagged
from dashboard.words.exports import as_csv, ends, written
from engine.base.progress import Progress
from engine.base.wording import say
from engine.gauges.periods import in_words
from engine.geography.boxes import Box
from engine.geography.towns import Town, towns_in
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT
from engine.heavy_rain.results.tables import PlaceCount, count_at_places
from engine.spatial.grids import covered_box


def _recorded(fit: engine.Fit, period: engine.Period) -> dict[str, str]:
    """A last column that names the months, if the gauges do not record them all."""
    months = fit.events.months
    return {"months": in_words(months.covered(period.season))} if months.seasonal else {}


def regions_csv(means: Iterable[RegionMean], fit: engine.Fit, period: engine.Period) -> str:
    """Each region's mean."""
    last = _recorded(fit, period)
    rows = ([each.name, *ends(each.days), round(each.covered, 3), *last.values()] for each in means)
    return as_csv(["region", "mean", "low", "high", "covered", *last], rows)


def count_at_towns(fit: engine.Fit, progress: Progress, **settings: Any) -> list[tuple[Town, PlaceCount]]:
    """The towns that the gauges reach, largest first, each with its count. `settings` are those of a map."""
    west, south, east, north = covered_box(fit.events.stations)
    towns = towns_in(Box(south, west, north, east))
    latitude, longitude = [town.latitude for town in towns], [town.longitude for town in towns]
    counts = count_at_places(fit, latitude, longitude, progress=progress, **settings)
    return [(town, count) for town, count in zip(towns, counts, strict=True) if count]


def towns_csv(counts: Iterable[tuple[Town, PlaceCount]], fit: engine.Fit) -> str:
    """Each town's mean with its 90% interval, and the range of 9 years in 10."""
    last = {"threshold_mm": fit.events.threshold, **_recorded(fit, engine.Period())}
    header = ["town", "region", "country", "lat", "lon", "population", "mean", "low", "high", "year_low", "year_high"]
    rows = (
        [*astuple(town), *ends(count.average), *ends(count.typical)[1:], *last.values(), " ".join(count.warnings)]
        for town, count in counts
    )
    return as_csv([*header, *last, "warning"], rows)


def fit_file(fit: engine.Fit, network: engine.Network | None, progress: Progress) -> bytes:
    """A fit as it is saved."""
    return written(engine.save_fit, flagged(fit, network, progress))


def map_file(fit: engine.Fit, ending: str, settings: Mapping[str, Any], progress: Progress) -> bytes:
    """Every layer, as .nc, .tif or .csv."""
    progress(0, say("Computing the map"))
    layers = engine.predict_map(fit, **settings)
    if ending != ".csv":
        return written(engine.save_map, layers, ending)
    table = layers.drop_vars("crs").to_dataframe().dropna(subset=[COUNT])
    table = table.assign(**_recorded(fit, settings.get("period") or engine.Period()))
    return str(table.to_csv(float_format="%.7g", lineterminator="\n")).encode()
