"""Checks of where the gauges are said to stand."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.base.arrays import Array
from engine.base.wording import say
from engine.gauges.readings import Flag, Gauge
from engine.geography import coast, geometry

_LEAST_STRAY_KM, _STRAY_SPREADS = 200.0, 5.0
_SAMPLED = 9


def _mends(latitude: float, longitude: float) -> dict[str, tuple[str, float, float]]:
    return {
        say("Latitude and longitude seem swapped."): ("swapped-coordinates", longitude, latitude),
        say("The latitude seems to have the wrong sign."): ("coordinates", -latitude, longitude),
        say("The longitude seems to have the wrong sign."): ("coordinates", latitude, -longitude),
        say("Both seem to have the wrong sign."): ("coordinates", -latitude, -longitude),
    }


def surely_among_others(places: Array) -> Array:
    """Which gauges lie so near the middle that `misplaced` need not work out the middle of the others for each."""
    known = places[:, np.isfinite(places[0])]
    if (count := known.shape[1]) < 3:
        return np.zeros(places.shape[1], bool)
    middle = count // 2 - 1  # without one gauge, a median is this one in order, or the next
    latitudes, longitudes = np.sort(known)[:, middle : middle + 2]
    far = geometry.distances(np.repeat(latitudes, 2), np.tile(longitudes, 2), *places)
    return (far < np.maximum(_STRAY_SPREADS * np.sort(far)[:, [middle]], _LEAST_STRAY_KM)).all(axis=0)


def misplaced(gauge: Gauge, places: Array) -> Iterator[Flag]:
    """Coordinates that are zero or not on Earth; or far from the other gauges, where a simple mend is among them.

    `places` has rows for the others' latitudes and longitudes, with NaN where they are unknown.
    """
    latitude, longitude = gauge.latitude, gauge.longitude
    if latitude == longitude == 0:
        yield Flag(
            "zero-coordinates",
            say(
                "It is placed at latitude {latitude:g}, longitude {longitude:g}, which stands for unknown. Give its "
                "coordinates.",
                latitude=latitude,
                longitude=longitude,
            ),
        )
    if np.isnan(latitude + longitude) or latitude == longitude == 0:
        return
    if not gauge.placed:
        swapped = abs(longitude) <= 90 and abs(latitude) <= 180
        advice = say("Latitude and longitude seem swapped.") if swapped else say("Give decimal degrees.")
        words = say(
            "It is placed at latitude {latitude:g}, longitude {longitude:g}, which is not on Earth.",
            latitude=latitude,
            longitude=longitude,
        )
        yield Flag("swapped-coordinates" if swapped else "coordinates", f"{words} {advice}")
        return
    others = places.T[np.isfinite(places[0])]
    if len(others) < 2:
        return
    centre = np.quantile(others, 0.5, axis=0, method="lower")
    reach = max(_STRAY_SPREADS * np.median(geometry.distances(*centre, *others.T)), _LEAST_STRAY_KM)
    if (far := geometry.distances(centre[0], centre[1], latitude, longitude).item()) <= reach:
        return
    at = say(
        "It is placed at latitude {latitude:g}, longitude {longitude:g}, {far:,.0f} km from the others.",
        latitude=latitude,
        longitude=longitude,
        far=far,
    )
    for words, (kind, *place) in _mends(latitude, longitude).items():
        if geometry.distances(*centre, *place).item() <= min(reach, far / 3):
            yield Flag(kind, f"{at} {words}")
            return
    if latitude == 0 or longitude == 0:
        yield Flag("zero-coordinates", f"{at} " + say("The zero may stand for unknown."))


def all_at_sea(gauges: Sequence[Gauge]) -> Iterator[Flag]:
    """A network that lies at sea, or in Antarctica, where a simple mend would put it on land."""
    placed = [gauge for gauge in gauges if gauge.placed]
    sample = placed[:: max(len(placed) // _SAMPLED, 1)]

    def lost(latitude: float, longitude: float) -> bool:
        return abs(latitude) > 90 or latitude < -63 or coast.at_sea(float(latitude), float(geometry.unwrap(longitude)))

    if not sample or not all(lost(gauge.latitude, gauge.longitude) for gauge in sample):
        return
    mends = [_mends(gauge.latitude, gauge.longitude) for gauge in sample]
    for words, (kind, *_) in mends[0].items():
        if np.mean([lost(*each[words][1:]) for each in mends]) < 0.3:
            yield Flag(kind, say("The gauges lie at sea or in Antarctica, and would not if mended.") + f" {words}")
            return
