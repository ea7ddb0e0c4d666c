"""The quick estimate that Explore shows while a fit runs. No file, report or project is ever made from it."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from engine import Events, Period, Season
from engine.base.arrays import Array
from engine.spatial.grids import Grid

if TYPE_CHECKING:
    from engine.heavy_rain.results.provisional import ProvisionalCounts


class QuickEstimate:
    """Making one does the slow part of its first map and first click, so that is done in a thread."""

    def __init__(self, events: Events, grid: Grid) -> None:
        from engine.heavy_rain.results.provisional import Provisional

        self.events, self._grid = events, grid
        self._estimate = Provisional(
            replace(events, series={}, site_covariates=()) if events.covariate_names else events
        )
        self.layer = lru_cache(2)(self._layer)
        self.layer(Period())
        self.at(*events.stations.central_gauge, None)

    def _layer(self, period: Period) -> tuple[Array, tuple[str, ...]]:
        return self._estimate.layer(self._grid, period)

    def at(self, latitude: float, longitude: float, season: Season | None) -> "ProvisionalCounts":
        """The counts at a place."""
        return self._estimate.at(latitude, longitude, season)
