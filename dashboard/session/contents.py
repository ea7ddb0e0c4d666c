"""What a visitor takes away in a report or a saved fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import engine
from engine.base.arrays import Array
from engine.base.progress import Progress
from engine.gauges.quality.doubts import network_flags


def flagged(fit: engine.Fit, network: engine.Network | None, progress: Progress) -> engine.Fit:
    """The fit with the quality flags of its network, if that is at hand."""
    if network is None:
        return fit
    return replace(fit, flags=network_flags(network, progress))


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
    contours: bool = False
    extremes: "engine.ExtremesFit | None" = None
    extremes_priors: Mapping[str, float] | None = None
