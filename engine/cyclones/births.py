"""Storms as the models see them: a time and a place of birth, and the wind of their first days."""

from dataclasses import dataclass, replace
from functools import cached_property

from engine.base.arrays import Array
from engine.cyclones.tracks import year_of
from engine.cyclones.window import Rim, Window, squared_chords


@dataclass(frozen=True, eq=False)
class Births:
    """Storms in order of time, observed in a `window` from `start` to `end`.

    `days` count from 1970, as do those two. `winds` has a row for each storm, in knots, every six hours of its life.
    """

    days: Array
    latitude: Array
    longitude: Array
    winds: Array
    window: Window
    start: float
    end: float

    def __len__(self) -> int:
        return len(self.days)

    @cached_property
    def years(self) -> Array:
        """The year of each."""
        return year_of(self.days)

    @cached_property
    def squared(self) -> Array:
        """The squared chord between each two, in km²."""
        return squared_chords(self.latitude, self.longitude, self.latitude, self.longitude)

    @cached_property
    def rim(self) -> Rim:
        """The window's edge as seen from each."""
        return self.window.rim(self.latitude, self.longitude)

    def before(self, end: float) -> "Births":
        """What was known by then."""
        own = {name: getattr(self, name)[self.days < end] for name in ("days", "latitude", "longitude", "winds")}
        return replace(self, end=end, **own)

    def __getstate__(self) -> dict[str, object]:
        """Without the cached matrices, which are quicker to compute than to send."""
        return {name: value for name, value in vars(self).items() if name not in ("squared", "rim")}
