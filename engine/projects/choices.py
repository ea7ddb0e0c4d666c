"""What a user has mended, masked and chosen. It is kept beside the readings, so that each step can be undone."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.gauges.network import Mask
from engine.gauges.readings import Readings


@dataclass(frozen=True)
class Choices:
    """The way from the readings to the gauges and days that are used.

    Attributes
    ----------
    files, answers
        The names of the files that were read, and each answer about them as (file, option, answer). They are a record:
        the readings already follow them. The file is "" where an answer was for all.
    places
        The latitude and longitude that were typed for some gauges, by id. The readings already have these too.
    blank
        What blank days mean: `"dry"`, `"missing"`, or nothing yet.
    masks, left_out
        The periods to take as missing, and the ids of the gauges not to use.
    first, last, complete
        As in `Readings.chosen`.
    """

    files: tuple[str, ...] = ()
    answers: tuple[tuple[str, str, str], ...] = ()
    places: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    blank: str = ""
    masks: tuple[Mask, ...] = ()
    left_out: tuple[str, ...] = ()
    first: str | None = None
    last: str | None = None
    complete: float = 0.0

    def explained(self, readings: Readings) -> Readings:
        """All the gauges, with their blanks as they were explained."""
        return readings.with_blanks(self.blank) if self.blank else readings

    def selected(self, explained: Readings) -> Readings:
        """The masked readings of the chosen gauges and days."""
        masked = explained.masked(self.masks) if self.masks else explained
        if not (self.left_out or self.first or self.last or self.complete):
            return masked
        ids = [gauge.id for gauge in masked.gauges if gauge.id not in self.left_out]
        return masked.chosen(ids, self.first, self.last, self.complete)
