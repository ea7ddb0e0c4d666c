"""Maps of a fit: the count of heavy days, its uncertainty, and the model's own quantities."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.seeds import generator
from engine.base.version import __version__
from engine.base.wording import say
from engine.gauges.periods import WHOLE_YEAR, Period, in_words
from engine.geography.rasters import Raster
from engine.geography.regions import Region
from engine.geography.terrain import CREDIT as TERRAIN_CREDIT
from engine.heavy_rain.fitting.fit import Fit
from engine.heavy_rain.fitting.models import find_model, weighting_of
from engine.heavy_rain.observed.covariates import many_sites
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import Surface
from engine.spatial.blocks import in_turn, tile_order
from engine.spatial.grids import Grid, sea_cells
from engine.spatial.map_data import DEFAULT_SIZE, GAUGE_DISTANCE, map_dataset, map_grid
from engine.spatial.neighbours import Interpolation, reach_km
from engine.spatial.quantities import UNCERTAINTY_OF, Quantity, plus_or_minus

if TYPE_CHECKING:
    import xarray

COUNT, UNCERTAINTY = "heavy_days", "uncertainty"
BY_PERIOD = (COUNT, UNCERTAINTY, "background")
"""The layers that differ from one year or season to another."""
_CELLS_AT_ONCE, _PAIRS_AT_ONCE = 20_000, 10_000_000  # a pair is a cell and a gauge


def layer_quantities(model: str, events: Events, period: Period) -> dict[str, Quantity]:
    """Every layer that a model's maps have, by name."""
    index_name = events.index_name
    unit = say("days") if period.year else say("days a year") if period.season == WHOLE_YEAR else say("days a season")
    if events.months.seasonal:
        unit = say("days {when:words}", when=in_words(events.months.covered(period.season)))
    return {
        COUNT: Quantity(index_name, unit, "1", say("The expected number of heavy days.")),
        UNCERTAINTY: Quantity(
            say("Uncertainty of {index}", index=index_name),
            plus_or_minus(unit),
            "1",
            say("By how much a gauge here would typically have differed from the map: one standard deviation."),
        ),
        **{name: each for name, each in find_model(model).quantities(events).items() if each.scale != "none"},
    }


class Mapper:
    """A fit on a grid. Its first layer takes a moment; after that, any layer, period, radius or power is quick."""

    def __init__(self, fit: Fit, grid: Grid, seed: int = 0, rasters: Mapping[str, Raster] | None = None) -> None:
        self.fit, self.grid, self._seed, self._rasters = fit, grid, seed, rasters
        order, cells = (
            tile_order(len(grid.latitude), len(grid.longitude)),
            np.meshgrid(grid.latitude, grid.longitude, indexing="ij"),
        )
        self._latitude, self._longitude = latitude, longitude = [axis.ravel()[order] for axis in cells]
        self._on_grid = np.argsort(order).reshape(cells[0].shape)
        self._distances = [
            fit.events.stations.distances_from(latitude[some], longitude[some]) for some in in_turn(len(order))
        ]
        self._weighted: tuple[Interpolation, Array] | None = None
        self._surfaces: dict[bool, Surface] = {}
        self._notes: dict[bool, list[str]] = {}
        self.distance = np.concatenate([block.min(axis=1) for block in self._distances])[self._on_grid]
        self.covered = self.distance <= reach_km(fit.events.stations)

    def _surface(self, interpolation: Interpolation) -> Surface:
        if (blends := self.fit.blends(interpolation)) not in self._surfaces:
            sites = many_sites(self.fit.events, self._latitude, self._longitude, self._rasters, needed=not blends)
            self._surfaces[blends] = self.fit.interpolator(interpolation).surface(sites, generator(self._seed))
        return self._surfaces[blends]

    def _weights(self, interpolation: Interpolation) -> Array:
        """By cell and gauge."""
        if (latest := self._weighted) is None or latest[0] != interpolation:
            if self.fit.by_distance(interpolation):
                stations = self.fit.events.stations
                weights = np.concatenate([interpolation.weights(stations, block) for block in self._distances])
            else:
                weights = self.fit.weights(interpolation, self._latitude, self._longitude)
            self._weighted = latest = interpolation, weights
        return latest[1]

    def layer(self, name: str, period: Period, interpolation: Interpolation) -> Array:
        """One layer, by row and column; NaN where the gauges leave it undetermined."""
        events = self.fit.events
        if name not in (known := layer_quantities(self.fit.model, events, period)):
            raise unknown_name(say("layer"), name, known)
        surface, weights = self._surface(interpolation), self._weights(interpolation)
        if name in (COUNT, UNCERTAINTY):
            mean, variance = surface.count_moments(period, weights)
            days = events.months.weights(period) @ events.months.days
            values = np.minimum(mean, days)
            if name == UNCERTAINTY:
                years = 1 if period.year else events.months.years_counted
                binomial = np.maximum(values - (values**2 + variance) / days, 0)
                values = np.sqrt(variance + surface.dispersion * binomial / years)
        else:
            values = surface.quantity(name, period, weights)
        return np.where(surface.vague, np.nan, values)[self._on_grid]

    def notes(self, interpolation: Interpolation) -> list[str]:
        """What must be said of the land that the map covers."""
        if (blends := self.fit.blends(interpolation)) not in self._notes:
            rows, columns = np.nonzero(self.covered)
            places = self.grid.latitude[rows], self.grid.longitude[columns]
            self._notes[blends] = self.fit.map_warnings(*places, interpolation)
        return list(self._notes[blends])

    def share_near_zero(self, name: str, interpolation: Interpolation | None = None) -> float:
        """The share of the covered cells at which a layer's 90% interval holds 0."""
        chosen = interpolation or Interpolation()
        values, spread = (self.layer(each, Period(), chosen) for each in (name, name + UNCERTAINTY_OF))
        known = self.covered & np.isfinite(values)
        return float((np.abs(values) < 1.645 * spread)[known].sum() / max(int(known.sum()), 1))


def predict_map(
    fit: Fit,
    *,
    period: Period | None = None,
    interpolation: Interpolation | None = None,
    size: int = DEFAULT_SIZE,
    covariates: Mapping[str, Raster] | None = None,
    regions: Sequence[Region] = (),
    seed: int = 0,
) -> "xarray.Dataset":
    """Every layer on a `size` × `size` grid around the gauges, as a CF data set; NaN at sea and out of their reach.

    The default period is the average year, and the default weights the model's own. `covariates` gives a raster
    file for each site covariate of the fit. Cells outside `regions`, if any are given, are NaN too.
    """
    events, period, interpolation = fit.events, period or Period(), interpolation or Interpolation()
    grid, warnings = map_grid(events.stations, size), fit.warnings_for(period)
    quantities = layer_quantities(fit.model, events, period)
    strips, distances = [], []
    at_once = max(min(_CELLS_AT_ONCE, _PAIRS_AT_ONCE // len(events.stations)), size)
    for rows in np.array_split(grid.latitude, math.ceil(size**2 / at_once)):
        mapper = Mapper(fit, Grid(rows, grid.longitude), seed, covariates)
        strips.append([np.where(mapper.covered, mapper.layer(n, period, interpolation), np.nan) for n in quantities])
        distances.append(mapper.distance)
    layers = np.array([*np.concatenate(strips, axis=1), np.concatenate(distances)], dtype=np.float32)
    layers[:-1, sea_cells(events.stations, grid)] = np.nan
    if np.isnan(layers[0]).all():
        raise PluviscopeError(
            say("The rasters have no usable value near the gauges. Check their extent and their unit.")
            if covariates
            else say("Under these priors the gauges leave the whole map undetermined. Refit with the cautious ones.")
        )
    row, column = np.nonzero(np.isfinite(layers[0]))
    warnings += tuple(fit.map_warnings(grid.latitude[row], grid.longitude[column], interpolation))
    neighbours = {"radius_km": interpolation.radius_km(events.stations), "weight_power": float(interpolation.power)}
    terrain = bool(events.relief) and not fit.blends(interpolation)
    about = {
        "title": f"{events.index_name}, {events.months.name(period)}: {events.source.title}",
        "source": f"Pluviscope {__version__}, model {fit.model}",
        "references": f"{events.source.credit} {TERRAIN_CREDIT}".strip() if terrain else events.source.credit,
        "period": events.months.name(period),
        "months": " ".join(map(str, sorted(events.months.covered(period.season)))),
        "record": f"{events.dates[0]} to {events.dates[-1]}",
        "threshold_mm": events.threshold,
        "terrain": "built-in" if terrain else "none",
        "weights": weighting_of(fit.model, interpolation),
        **(neighbours if fit.by_distance(interpolation) else {}),
        "warnings": " ".join(warnings),
    }
    return map_dataset(grid, quantities | GAUGE_DISTANCE, layers, regions, about)
