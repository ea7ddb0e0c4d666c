"""Covariates: a monthly series for the whole region, and values that belong to a place, such as its elevation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.datasets import catalogue
from engine.geography import geometry
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import Sites
from engine.spatial.neighbours import gauge_at

Raster = str | PathLike[str]
_FARTHEST_SPANS = 2.0  # how far outside the gauges' own values a covariate may lie, in spans of those values


def with_covariates(events: Events, names: Sequence[str]) -> Events:
    """The same events, to be fitted with these covariates: `"oni"`, or numeric columns of the stations' table."""
    stations, months, series, site, notes = events.stations, events.months, {}, [], events.notes
    for name in dict.fromkeys(name.strip().lower() for name in names):
        if name in catalogue.SERIES:
            known = catalogue.read(catalogue.SERIES, name)
            values = np.array([known.get(key, np.nan) for key in zip(months.year, months.month, strict=True)])
            if np.isnan(values).mean() > 0.5:
                raise PluviscopeError(f"'{name}' covers {min(known)[0]} to {max(known)[0]}: too little of this record.")
            if absent := int(np.isnan(values).sum()):
                notes += (f"'{name}' does not cover {absent} months of the record. They are taken as neutral.",)
            series[name] = np.nan_to_num(values)
        elif name in stations.covariates:
            if lacking := [stations.ids[k] for k in np.flatnonzero(np.isnan(stations.covariates[name]))]:
                raise PluviscopeError(f"There is no {name} for {listing(lacking)}. Add it to the table of stations.")
            if not np.ptp(stations.covariates[name]):
                raise PluviscopeError(f"Every gauge has the same {name}, so its effect cannot be fitted. Leave it out.")
            site.append(name)
        else:
            raise unknown_name("covariate", name, [*catalogue.SERIES, *stations.covariates])
    return replace(events, series=series, site_covariates=tuple(site), notes=tuple(dict.fromkeys(notes)))


def _plausible(events: Events, name: str, values: Array) -> Array:
    own = events.stations.covariates[name]
    return np.abs(values - (own.min() + own.max()) / 2) <= (0.5 + _FARTHEST_SPANS) * np.ptp(own)


def _by_name(events: Events, given: Mapping[str, object] | None) -> dict[str, object]:
    named = {name.strip().lower(): value for name, value in (given or {}).items()}
    if unused := [name for name in named if name not in events.site_covariates]:
        used = f"It uses: {listing(events.site_covariates)}." if events.site_covariates else "Leave it out."
        raise PluviscopeError(f"This fit has no site covariate named '{unused[0]}'. {used}")
    return named


def one_site(events: Events, latitude: float, longitude: float, given: Mapping[str, float] | None) -> Sites:
    """A place with the values given for it. At a gauge, the gauge's own values stand."""
    named, gauge, values = _by_name(events, given), gauge_at(events.stations, latitude, longitude), []
    for name in events.site_covariates:
        own = events.stations.covariates[name]
        if gauge is None and name not in named:
            raise PluviscopeError(f"This fit uses {name}, so give the {name} of this place (--covariate {name}=VALUE).")
        try:
            values.append(own[gauge] if gauge is not None else np.float64(str(named[name])))
        except ValueError:
            raise PluviscopeError(f"The {name} must be a number, with no unit; got '{named[name]}'.") from None
        if not _plausible(events, name, np.asarray(values[-1])):
            raise PluviscopeError(
                f"The {name} {values[-1]:g} is far outside the gauges' {own.min():g} to {own.max():g}. Check its unit."
            )
    return Sites(np.array([latitude]), np.array([longitude]), np.array([values]))


def sample_raster(path: Raster, latitude: Array, longitude: Array) -> Array:
    """The first band of a raster in any CRS at each place; NaN outside it, and where it has no data."""
    import rasterio
    import rasterio.warp

    try:
        with rasterio.open(path) as image:
            if image.crs is None:
                raise PluviscopeError(f"{path} has no coordinate system. Save it as a GeoTIFF with one.")
            x, y = map(np.array, rasterio.warp.transform("EPSG:4326", image.crs, geometry.unwrap(longitude), latitude))
            if image.crs.is_geographic:
                x = geometry.unwrap(x, (image.bounds.left + image.bounds.right) / 2)
            column, row = np.floor(np.reshape(~image.transform, (3, 3))[:2] @ [x, y, np.ones_like(x)])
            inside = (column >= 0) & (column < image.width) & (row >= 0) & (row < image.height)
            values = np.full(len(x), np.nan)
            for line in np.unique(row[inside]):
                chosen = inside & (row == line)
                cells = image.read(1, window=((int(line), int(line) + 1), (0, image.width)), masked=True)[0]
                values[chosen] = cells.astype(float).filled(np.nan)[column[chosen].astype(int)]
            return values * image.scales[0] + image.offsets[0]
    except rasterio.errors.RasterioError as error:
        raise PluviscopeError(f"Cannot read {path} as a raster. Check the path, and give a GeoTIFF.") from error


def check_raster(events: Events, name: str, path: Raster) -> None:
    """Refuse a raster that has no usable value at any gauge."""
    values = sample_raster(path, events.stations.latitude, events.stations.longitude)
    if np.isnan(values).all():
        raise PluviscopeError(f"The raster of {name} has no value at any gauge. Check that it covers this region.")
    if np.mean(_plausible(events, name, values[np.isfinite(values)])) < 0.5:
        own = events.stations.covariates[name]
        raise PluviscopeError(
            f"At the gauges the raster holds {np.nanmin(values):g} to {np.nanmax(values):g}, but their {name} is "
            f"{own.min():g} to {own.max():g}. Check its unit."
        )


def many_sites(events: Events, latitude: Array, longitude: Array, rasters: Mapping[str, Raster] | None) -> Sites:
    """Places with their values from rasters. A value far outside the gauges' own is taken as absent."""
    named, columns = _by_name(events, rasters), [np.empty((len(latitude), 0))]
    for name in events.site_covariates:
        if name not in named:
            raise PluviscopeError(f"This fit uses {name}, so a map needs a raster of it (--covariate {name}=FILE.tif).")
        check_raster(events, name, str(named[name]))
        values = sample_raster(str(named[name]), latitude, longitude)
        columns.append(np.where(_plausible(events, name, values), values, np.nan)[:, None])
    return Sites(latitude, longitude, np.hstack(columns))
