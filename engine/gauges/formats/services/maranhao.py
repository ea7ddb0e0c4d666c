"""The reader of the R data files published with Morales et al. (2026)."""

from pathlib import Path

import numpy as np

from engine.base.arrays import Array, frozen
from engine.base.source import Source
from engine.gauges.network import Network, Stations
from engine.gauges.readings import Readings

_FIRST_DAY = np.datetime64("2013-01-01")  # the files carry no dates


def _matrix(folder: Path, name: str) -> Array:
    import rdata

    return np.asarray(rdata.read_rda(folder / f"{name}.rda", default_encoding="ascii")[name], dtype=float)


def read_maranhao(folder: Path, source: Source) -> Readings:
    """The 20 gauges and the state's outline."""
    longitude, latitude = _matrix(folder, "sites").T  # the file's two column names are swapped
    ids = tuple(f"s{number}" for number in range(1, len(latitude) + 1))
    stations = Stations(ids, ids, latitude, longitude)
    outline = frozen(_matrix(folder, "MA"))
    return Readings.of(Network(stations, _FIRST_DAY, _matrix(folder, "series").T, source, outline=outline))
