"""Heavy-rain days: the events that the models are fitted to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.base.arrays import Array, frozen
from engine.base.errors import PluviscopeError, unknown_name
from engine.base.source import Source
from engine.base.wording import say, say_n
from engine.gauges.network import (
    DEFAULT_THRESHOLD,
    HEAVY,
    MISSING,
    WORLD_RECORD_MM,
    Doubt,
    Mask,
    Network,
    Stations,
    day_status,
    possible,
)
from engine.gauges.periods import WHOLE_YEAR, Months, Period, Season, few_enough_missing, in_words
from engine.gauges.quality.doubts import network_doubts
from engine.spatial.relief import Term

AUTO, ON, OFF = TERRAIN_CHOICES = ("auto", "on", "off")


@dataclass(frozen=True, eq=False)
class Events:
    """Which days reached `threshold` mm at each gauge.

    `status` has a row for each gauge and a column for each day from `start`: 1 for a heavy day, 0 for any other day
    with a reading, and −1 for a missing day. Column k is the paper's time t = k + 1. `series` holds a regional
    covariate for each month, and `site_covariates` names those of the stations' covariates that are fitted.
    `masks` are the periods that the user blanked, and `doubts` what is amiss in the readings themselves.
    `terrain` is what `with_terrain` chose. The events of a fit have in `relief` the terms that it came to, if any.
    """

    stations: Stations
    start: np.datetime64
    status: Array
    threshold: float
    source: Source
    notes: tuple[str, ...] = ()
    series: Mapping[str, Array] = field(default_factory=dict)
    site_covariates: tuple[str, ...] = ()
    masks: tuple[Mask, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    terrain: str = AUTO
    relief: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        if self.terrain not in TERRAIN_CHOICES:
            raise unknown_name(say("choice of terrain"), str(self.terrain), TERRAIN_CHOICES)
        object.__setattr__(self, "status", frozen(self.status, np.int8))

    def only(self, kept: Sequence[int]) -> "Events":
        """The gauges at these indices, with no trace of the others."""
        return replace(self, stations=self.stations.only(kept), status=self.status[list(kept)], relief=())

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """Every covariate that is to be fitted."""
        return (*self.series, *self.site_covariates)

    @property
    def site_values(self) -> Array:
        """The site covariates, with a row for each gauge."""
        columns = [self.stations.covariates[name] for name in self.site_covariates]
        return np.reshape(columns, (len(columns), len(self.stations))).T

    @property
    def dates(self) -> Array:
        """The date of each column of `status`."""
        return self.start + np.arange(self.status.shape[1])

    @property
    def index_name(self) -> str:
        """The ETCCDI name of the count, such as R20mm."""
        return f"R{self.threshold:g}mm"

    @cached_property
    def months(self) -> Months:
        """The record's calendar, which knows the months and years that no gauge records."""
        return Months.of(self.start, self.status != MISSING)

    @cached_property
    def monthly_heavy(self) -> Array:
        """Heavy days by gauge and month."""
        return self.months.totals(self.status == HEAVY)

    @cached_property
    def monthly_valid(self) -> Array:
        """Days with a reading, by gauge and month."""
        return self.months.totals(self.status != MISSING)

    @cached_property
    def counts(self) -> Array:
        """Heavy days at each gauge."""
        return self.monthly_heavy.sum(axis=1).astype(int)

    @cached_property
    def frequency(self) -> Array:
        """The share of readings that are heavy, by gauge and calendar month; NaN where there is no reading."""
        heavy, valid = map(self.months.by_calendar_month, (self.monthly_heavy, self.monthly_valid))
        return heavy / np.where(valid > 0, valid, np.nan)

    @cached_property
    def usual_rate(self) -> Array:
        """The share of all gauges' readings that are heavy, by calendar month; 0 where there is no reading."""
        totals = self.monthly_heavy.sum(axis=0), self.monthly_valid.sum(axis=0)
        heavy, valid = map(self.months.by_calendar_month, totals)
        return heavy / np.maximum(valid, 1)

    def observed(self, period: Period, gauges: slice = slice(None)) -> Array:
        """The `gauges`' heavy days in the recorded months of a period; NaN where too much is missing.

        One year's count is masked by Climpact's rule: more than 15 days missing, or more than 3 in any month.
        The average year scales each calendar month's frequency up to the month's length.
        """
        chosen = self.months.select(period)
        if not chosen.any():
            return np.full(len(self.stations), np.nan)[gauges]
        if period.year is None:
            days = self.months.weights(period) * self.months.days
            return self.frequency[gauges, self.months.month[chosen] - 1] @ days[chosen]
        usable = few_enough_missing(self.months.days[chosen] - self.monthly_valid[gauges, chosen])
        return np.where(usable, self.monthly_heavy[gauges, chosen].sum(axis=1), np.nan)

    def wettest_season(self, months: int) -> Season:
        """So many months in a row with the most heavy days, less any at its ends that are not recorded."""
        rate = np.where(self.months.year_days > 0, self.usual_rate, -1e-9)
        first = int(np.argmax([np.roll(rate, -month)[:months].sum() for month in range(12)]))
        return self.months.trimmed(Season(first + 1, (first + months - 1) % 12 + 1))

    def wettest_half(self) -> Season:
        """The six months in a row with the most heavy days; or the wetter half of a shorter recorded season."""
        if not self.months.seasonal:
            return self.wettest_season(6)
        months = np.array(self.months.covered())
        half = max(np.array_split(months, min(len(months), 2)), key=lambda part: self.usual_rate[part - 1].mean())
        return Season(int(half[0]), int(half[-1]))

    def observed_by_month(self, gauge: int) -> Array:
        """One gauge's heavy days in the average January … December."""
        return np.array([self.observed(Period(None, Season(month, month)))[gauge] for month in range(1, 13)])

    def observed_mean(self) -> Array:
        """Each gauge's heavy days in the average year."""
        return self.observed(Period(None, WHOLE_YEAR))


def find_events(network: Network, threshold: float = DEFAULT_THRESHOLD) -> Events:
    """Mark the days with `threshold` mm of rain or more. A reading that cannot be rain counts as missing.

    The readings are checked too, and what could make a count wrong becomes a warning beside every result.
    """
    rain = network.rain
    impossible = ~possible(rain) & ~np.isnan(rain)
    status = day_status(rain, threshold)
    notes = network.notes
    if impossible.any():
        notes += (
            say(
                "Taken as missing: {count:,} of the readings, which are negative or above the world record of "
                "{most:,.0f mm} in a day.",
                count=impossible.sum(),
                most=WORLD_RECORD_MM,
            ),
        )
    months = Months.of(network.start, status != MISSING)
    if strays := np.count_nonzero(status[:, ~months.counted_days] != MISSING):
        status[:, ~months.counted_days] = MISSING
        words = say("Left out: {count:,} of the readings, in months or years that have too few to count.", count=strays)
        outside = say("The gauges record {months:words}.", months=in_words(months.covered()))
        notes += (f"{words} {outside}" if months.seasonal else words,)
    if masks := list(map(str, network.masks)):
        shown = masks[:5] + [say("{count:d} more", count=len(masks) - 5)] * (len(masks) > 5)
        notes += (say("Masked, and so taken as missing: {masks:wordlist}.", masks=shown),)
    events = Events(network.stations, network.start, status, float(threshold), network.source, notes)
    return replace(events, masks=network.masks, doubts=network_doubts(network, status))


def check_fittable(events: Events) -> None:
    """Refuse events that no model can be fitted to."""
    if not events.counts.any():
        raise PluviscopeError(
            say(
                "No gauge has a day with {threshold:g mm} or more, so there is nothing to fit. "
                "Lower the threshold, or check the unit of the rain.",
                threshold=events.threshold,
            )
        )
    if events.months.length < 365:
        raise PluviscopeError(
            say_n(
                "The record spans only {n:d} day. Heavy days a year need at least a year of record.",
                "The record spans only {n:d} days. Heavy days a year need at least a year of record.",
                events.months.length,
            )
        )
