"""Covariates: a monthly series for the whole region, and values that belong to a place, such as its elevation."""

from collections.abc import Mapping

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.wording import say
from engine.geography.rasters import Raster, sample_raster
from engine.heavy_rain.observed.events import Events
from engine.heavy_rain.observed.interface import Sites
from engine.heavy_rain.observed.terrain import is_height
from engine.spatial.neighbours import gauge_at

_FARTHEST_SPANS = 2.0  # how far outside the gauges' own values a covariate may lie, in spans of those values


def _plausible(events: Events, name: str, values: Array) -> Array:
    own = events.stations.covariates[name]
    return np.abs(values - (own.min() + own.max()) / 2) <= (0.5 + _FARTHEST_SPANS) * np.ptp(own)


def _by_name(events: Events, given: Mapping[str, object] | None) -> dict[str, object]:
    named = {name.strip().lower(): value for name, value in (given or {}).items()}
    if unused := [name for name in named if name not in events.site_covariates]:
        used = f"It uses: {listing(events.site_covariates)}." if events.site_covariates else "Leave it out."
        if events.relief and is_height(unused[0]):
            used = f"It takes its heights from the built-in terrain. For your own, refit with --covariate {unused[0]}."
        raise PluviscopeError(f"This fit has no site covariate named '{unused[0]}'. {used}")
    return named


def one_site(
    events: Events, latitude: float, longitude: float, given: Mapping[str, float] | None, needed: bool = True
) -> Sites:
    """A place with the values given for it, if they are `needed`. At a gauge, the gauge's own values stand."""
    named, gauge, values = _by_name(events, given), gauge_at(events.stations, latitude, longitude), []
    for name in events.site_covariates if needed else ():
        own = events.stations.covariates[name]
        if gauge is None and name not in named:
            raise PluviscopeError(
                say("This fit uses {name}, so give the {name} of this place (--covariate {name}=VALUE).", name=name)
            )
        try:
            values.append(own[gauge] if gauge is not None else np.float64(str(named[name])))
        except ValueError:
            raise PluviscopeError(
                say("The {name} must be a number, with no unit; got '{given}'.", name=name, given=named[name])
            ) from None
        if not _plausible(events, name, np.asarray(values[-1])):
            raise PluviscopeError(
                say(
                    "The {name} {value:g} is far outside the gauges' {low:g} to {high:g}. Check its unit.",
                    name=name,
                    value=values[-1],
                    low=own.min(),
                    high=own.max(),
                )
            )
    return Sites(np.array([latitude]), np.array([longitude]), np.array([values]))


def check_raster(events: Events, name: str, path: Raster) -> None:
    """Refuse a raster that has no usable value at any gauge."""
    values = sample_raster(path, events.stations.latitude, events.stations.longitude)
    if np.isnan(values).all():
        raise PluviscopeError(
            say("The raster of {name} has no value at any gauge. Check that it covers this region.", name=name)
        )
    if np.mean(_plausible(events, name, values[np.isfinite(values)])) < 0.5:
        own = events.stations.covariates[name]
        raise PluviscopeError(
            say(
                "At the gauges the raster holds {least:g} to {most:g}, but their {name} is {low:g} to {high:g}. "
                "Check its unit.",
                least=np.nanmin(values),
                most=np.nanmax(values),
                name=name,
                low=own.min(),
                high=own.max(),
            )
        )


def many_sites(
    events: Events, latitude: Array, longitude: Array, rasters: Mapping[str, Raster] | None, needed: bool = True
) -> Sites:
    """Places with their values from rasters, if `needed`. One far outside the gauges' own is taken as absent."""
    named, columns = _by_name(events, rasters), [np.empty((len(latitude), 0))]
    for name in events.site_covariates if needed else ():
        if name not in named:
            raise PluviscopeError(
                say("This fit uses {name}, so a map needs a raster of it (--covariate {name}=FILE.tif).", name=name)
            )
        check_raster(events, name, str(named[name]))
        values = sample_raster(str(named[name]), latitude, longitude)
        columns.append(np.where(_plausible(events, name, values), values, np.nan)[:, None])
    return Sites(latitude, longitude, np.hstack(columns))
