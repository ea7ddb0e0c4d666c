"""A fit and its maps as files, for this page and the command line."""

from collections.abc import Iterable, Mapping
from typing import Any

import engine
from dashboard.session.contents import flagged
from dashboard.words.exports import as_csv, ends, written
from engine.base.inputs import InputFile
from engine.base.progress import Progress
from engine.heavy_rain.results.areas import RegionMean
from engine.heavy_rain.results.maps import COUNT


def regions_csv(means: Iterable[RegionMean]) -> str:
    """Each region's mean."""
    rows = ([each.name, *ends(each.days), round(each.covered, 3)] for each in means)
    return as_csv(["region", "mean", "low", "high", "covered"], rows)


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
