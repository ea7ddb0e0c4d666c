"""A place among the gauges: its neighbours, and whether anything can be said about it."""

from dataclasses import dataclass

from engine.base.arrays import Array, frozen
from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.network import Stations
from engine.geography import coast, geometry
from engine.spatial.neighbours import AT_GAUGE_KM, Interpolation, reach_km

_FARTHEST_REACHES = 3


@dataclass(frozen=True, eq=False)
class Place:
    """Where a prediction is made.

    Attributes
    ----------
    latitude, longitude
        In degrees.
    distances, weights
        Each gauge's distance in km, and its weight.
    radius_km
        The radius of the interpolation; None under kriged weights, which have none.
    notes
        What to bear in mind about the place.
    """

    latitude: float
    longitude: float
    distances: Array
    weights: Array
    radius_km: float | None
    notes: tuple[str, ...]

    @property
    def nearest(self) -> int:
        """The index of the nearest gauge."""
        return int(self.distances.argmin())

    @property
    def gauge(self) -> int | None:
        """The index of the gauge that stands here, if one does."""
        return self.nearest if self.distances.min() < AT_GAUGE_KM else None

    def __str__(self) -> str:
        north, east = self.latitude, self.longitude
        up = say("{y:.2f}°S", y=-north) if north < 0 else say("{y:.2f}°N", y=abs(north))
        across = say("{x:.2f}°W", x=-east) if east < 0 else say("{x:.2f}°E", x=abs(east))
        return say("{one:words}, {other:words}", one=up, other=across)


def locate(stations: Stations, latitude: float, longitude: float, interpolation: Interpolation) -> Place:
    """Find a place's neighbours. A place far outside the network is refused."""
    geometry.check_place(latitude, longitude)
    longitude = float(geometry.unwrap(longitude))
    distances = stations.distances_from(latitude, longitude)
    nearest, name = distances.min(), stations.names[distances.argmin()]
    reach, radius = reach_km(stations), interpolation.radius_km(stations)
    at_sea = nearest >= AT_GAUGE_KM and coast.at_sea(latitude, longitude)
    if nearest > _FARTHEST_REACHES * reach and nearest > stations.separation.max():
        words = (
            say(
                "This place is at sea, {km:,.0f} km from the nearest gauge ({gauge}): too far for the gauges to say "
                "anything.",
                km=nearest,
                gauge=name,
            )
            if at_sea
            else say(
                "This place is {km:,.0f} km from the nearest gauge ({gauge}): too far for the gauges to say anything.",
                km=nearest,
                gauge=name,
            )
        )
        mend = say("Choose a place within {km:.0f} km of one; south and west are negative.", km=reach)
        raise PluviscopeError(f"{words} {mend}")
    notes = []
    if at_sea:
        notes.append(say("This place is at sea. Gauges on land may say little about rain over water."))
    if nearest > reach:
        notes.append(
            say(
                "The nearest gauge is {km:,.0f} km away, beyond the {reach:.0f} km that this network covers. "
                "This is an extrapolation.",
                km=nearest,
                reach=reach,
            )
        )
    if nearest > max(radius, AT_GAUGE_KM):
        notes.append(
            say(
                "No gauge lies within the radius of {km:,.4g} km, so the nearest, {gauge}, is used.",
                km=radius,
                gauge=name,
            )
            if radius
            else say("No gauge lies within the radius, so the nearest, {gauge}, is used.", gauge=name)
        )
    weights = interpolation.weights(stations, distances)[0]
    return Place(float(latitude), longitude, frozen(distances[0]), frozen(weights), radius, tuple(notes))
