"""Whether a fit takes the built-in terrain, and where the land is too unlike the gauges' for it to be followed."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from engine.base.arrays import Array
from engine.base.wording import say
from engine.gauges.network import Stations
from engine.geography.coast import on_land
from engine.geography.geometry import unwrap
from engine.geography.terrain import heights
from engine.heavy_rain.observed.events import AUTO, OFF, ON, Events
from engine.spatial.relief import EXPOSURE, HEIGHT, TERMS, Term, choose_relief, make_relief

_HEIGHT_NAMES = re.compile(r"elev|altit|altura|height|h(ö|oe)he|^(alt|dem|z)([ _(]|$)")
_OWN_VARIANCE = 0.6  # the share of a count's binomial variance that its neighbours do not have too
_ODDS_IF_SIMULATED = 1e-3  # made-up rain seldom knows of the real land
_FAR_METRES = 200.0  # above or below every gauge
_COAST_DEGREES = 0.25  # cells this near to the sea may be mostly bay or lagoon


def with_terrain(events: Events, choice: str) -> Events:
    """The same events, to be fitted with the built-in terrain `"on"`, `"off"` or, as by default, `"auto"`.

    Under `"auto"` it is used unless the gauges speak against it, or the fit has an elevation of the user's own.
    """
    return replace(events, terrain=choice, relief=())


def is_height(name: str) -> bool:
    """Whether a covariate's name says that it is an elevation."""
    return bool(_HEIGHT_NAMES.search(name))


def own_height(events: Events) -> str | None:
    """The site covariate that is the user's own elevation, if one is."""
    return next(filter(is_height, events.site_covariates), None)


def _levels(events: Events) -> tuple[Array, Array]:
    """Each gauge's log-odds against the network's in the months that it read, and the variance of its error."""
    heavy, valid = events.monthly_heavy, events.monthly_valid
    usual = events.usual_rate[events.months.month - 1]
    expected = valid @ ((heavy.sum(axis=0) + 30 * usual) / (valid.sum(axis=0) + 30))
    seen, room = heavy.sum(axis=1) + 0.5, max(1 - float(heavy.sum(axis=0) @ usual / heavy.sum()), 0.1)
    return np.log(seen / (expected + 0.5)) / room, _OWN_VARIANCE / room / np.minimum(seen, 3 * expected + 1e-3)


def settle_terrain(events: Events) -> Events:
    """The events with the terms that their choice comes to. Only their own gauges have a say in it."""
    relief: tuple[Term, ...] = ()
    if events.terrain == ON:
        relief = make_relief(events.stations, EXPOSURE if own_height(events) else TERMS)
    elif events.terrain == AUTO and not own_height(events):
        odds = _ODDS_IF_SIMULATED if events.source.simulated else 1.0
        relief = choose_relief(events.stations, *_levels(events), events.site_values, odds)
    return events if relief == events.relief else replace(events, relief=relief)


def height_term(events: Events) -> Term | None:
    """The built-in height in a fit, if it has it."""
    return next((term for term in events.relief if term.name == HEIGHT), None)


def _above_the_sea(latitude: Array | float, longitude: Array | float) -> Array:
    """Heights to speak of. On a coast the grid's cells hold some sea floor, so there nothing lies below 0."""
    north, east = np.atleast_1d(latitude, longitude)
    metres = heights(north, east)
    if (low := np.flatnonzero(metres < 0)).size:
        steps = _COAST_DEGREES * (np.indices((3, 3)).reshape(2, -1, 1) - 1)
        metres[low[~on_land(north[low] + steps[0], unwrap(east[low], east[low[0]]) + steps[1]).all(axis=0)]] = 0
    return metres


@lru_cache(maxsize=2)
def _at_gauges(stations: Stations) -> Array:
    return _above_the_sea(stations.latitude, stations.longitude)


def _unlike(events: Events, metres: Array, followed: bool) -> tuple[Array, float, float]:
    """Which heights the gauges cannot speak for, and the gauges' own lowest and highest."""
    own = _at_gauges(events.stations)
    low, high = own.min() - _FAR_METRES, own.max() + _FAR_METRES
    if followed and (term := height_term(events)):
        low, high = min(low, term.limits[0]), max(high, term.limits[1])
    return (metres < low) | (metres > high), float(own.min()), float(own.max())


def _heeds_heights(events: Events) -> bool:
    return events.terrain != OFF and not own_height(events) and bool(events.relief or not events.source.simulated)


def of_a_height(events: Events, latitude: float, longitude: float, followed: bool = True) -> list[str]:
    """The warning for a place that lies far above or below every gauge, if the terrain is `followed` there or not."""
    if not _heeds_heights(events):
        return []
    metres = float(_above_the_sea(latitude, longitude)[0])
    unlike, low, high = _unlike(events, np.array(metres), followed)
    if not unlike:
        return []
    found = say(
        "The land here is about {metres:,.0f} m high, but at the gauges it is {low:,.0f} to {high:,.0f} m.",
        metres=metres,
        low=low,
        high=high,
    )
    heeded = say("The count takes no heed of that, and the true one may lie well outside its range.")
    if followed and (term := height_term(events)):
        held = np.clip(metres, *term.limits)
        heeded = say(
            "The count is that of {metres:,.0f} m, and the true one may lie well outside its range.", metres=held
        )
    return [f"{found} {heeded}"]


def of_heights(events: Events, latitude: Array, longitude: Array, followed: bool = True) -> list[str]:
    """The same for the cells of a map. Those at sea do not count."""
    if not _heeds_heights(events) or not len(land := (metres := _above_the_sea(latitude, longitude))[metres != 0]):
        return []
    unlike, low, high = _unlike(events, land, followed)
    if unlike.mean() < 0.01:
        return []
    return [
        say(
            "On {share:.0%} of the map the land lies far above or below the gauges' {low:,.0f} to {high:,.0f} m. "
            "The gauges cannot tell how much rain falls there, so the map may be far off.",
            share=unlike.mean(),
            low=low,
            high=high,
        )
    ]
