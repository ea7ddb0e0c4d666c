"""A fit and its maps as files, for this page and the command line."""

from collections.abc import Iterable, Mapping
from typing import Any

import engine
from dashboard.session.contents import flagged
from dashboard.words.exports import as_csv, ends, written
from engine.base.inputs import InputFile
from engine.base.progress import Progress
from engine.gauges.periods import in_words
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT


def _recorded(fit: engine.Fit, period: engine.Period) -> dict[str, str]:
    """A last column that names the months, if the gauges do not record them all."""
    months = fit.events.months
    return {"months": in_words(months.covered(period.season))} if months.seasonal else {}


def regions_csv(means: Iterable[RegionMean], fit: engine.Fit, period: engine.Period) -> str:
    """Each region's mean."""
    last = _recorded(fit, period)
    rows = ([each.name, *ends(each.days), round(each.covered, 3), *last.values()] for each in means)
    return as_csv(["region", "mean", "low", "high", "covered", *last], rows)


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
    table = table.assign(**_recorded(fit, settings.get("period") or engine.Period()))
    return str(table.to_csv(float_format="%.7g", lineterminator="\n")).encode()
