"""What a report is asked to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import engine
from engine.base.arrays import Array


@dataclass(frozen=True, eq=False)
class Contents:
    """Each of `places` is a latitude, a longitude and any site covariates. `clip` ends the maps at the `regions`."""

    fit: engine.Fit
    places: Sequence[Sequence[float]]
    interpolation: engine.Interpolation
    season: engine.Season
    rasters: Mapping[str, Path]
    regions: Sequence[engine.Region]
    clip: bool
    seed: int
    outline: Array | None = None
