"""What the data cannot tell, as the warnings that stand beside a result."""

from collections.abc import Collection

import numpy as np

from engine.base.arrays import runs
from engine.base.errors import listing
from engine.base.wording import say
from engine.gauges.network import HEAVY
from engine.gauges.periods import Period, Season, in_words
from engine.gauges.quality.doubts import told
from engine.heavy_rain.observed.events import Events
from engine.spatial.neighbours import reach_km
from engine.spatial.places import Place

_FEWEST_YEARS = 2.5
_FEWEST_STORMS, _FEWEST_AT_A_GAUGE = 30, 3  # days that were heavy anywhere; heavy days at the median gauge
_THIN = 0.2  # a calendar month's readings, over those of the month that has most
_LONGEST_SILENCE = 2  # months in a row with no reading at any gauge
_UNEVEN = 1.15  # the ratio of two rates of heavy days at which a model needs seasons to tell them apart
_NEAR = 0.1  # a gauge's weight at a place, by inverse squared distance


def _unrecorded(events: Events) -> list[str]:
    months, found = events.months, []
    if months.seasonal:
        words = say(
            "The gauges record only {months:words}. Every count is for those months, not a whole year.",
            months=in_words(months.covered()),
        )
        found.append(words)
    if months.unread_years:
        years = listing(map(str, months.unread_years))
        found.append(say("No gauge was read in {years:list}, so no count covers that time.", years=years))
    valid = events.monthly_valid.sum(axis=0)
    silent = [
        say(
            "{first:mon} {start:d} to {last:mon} {end:d}",
            first=months.month[first],
            start=months.year[first],
            last=months.month[last],
            end=months.year[last],
        )
        for first, last in runs(months.counted & (valid == 0))
        if last - first >= _LONGEST_SILENCE
    ]
    if silent:
        spans = silent[:3] + [say("other times")] * (len(silent) > 3)
        found.append(
            say(
                "No gauge was read from {spans:wordlist}. The counts of those months are the model's guess.",
                spans=spans,
            )
        )
    read = months.by_calendar_month(valid) / np.maximum(months.year_days, 1)
    if thin := [month for month in months.covered() if read[month - 1] < _THIN * read.max()]:
        found.append(
            say(
                "Few readings were taken {months:words}: {share:.0%} as many as in the best months. "
                "The counts for that part of the year rest on them alone, and are less sure.",
                months=in_words(thin),
                share=read[np.array(thin) - 1].mean() / read.max(),
            )
        )
    return found


def of_the_record(events: Events) -> list[str]:
    """Months and years that nobody recorded, a record that is short, and a threshold that is hardly reached."""
    months, found = events.months, [*events.source.caveats, *_unrecorded(events)]
    years = events.monthly_valid.max(axis=0) @ months.counted / months.year_days.sum()
    if years < _FEWEST_YEARS:
        found.append(
            say(
                "The readings add up to only {years:.1f} years. These counts describe that time, which may have been "
                "wet or dry. They are not the climate, and other years will differ more than the ranges say.",
                years=years,
            )
        )
    storms = np.count_nonzero((events.status == HEAVY).any(axis=0))
    usual = np.median(events.counts)
    if storms < _FEWEST_STORMS or usual < _FEWEST_AT_A_GAUGE:
        found.append(
            say(
                "{threshold:g mm} is hardly ever reached: on {storms:,} of the record's days, and {usual:.0f} at a "
                "typical gauge. The counts lean on the priors. Lower the threshold, or check the unit of the rain.",
                threshold=events.threshold,
                storms=storms,
                usual=usual,
            )
        )
    return found


def of_seasonal_gauges(events: Events) -> list[str]:
    """For a model without seasons: the gauges whose own months are wetter or drier than the rest of the year."""
    months, rate = events.months, events.usual_rate
    read = months.by_calendar_month(events.monthly_valid)
    own = read @ rate / np.maximum(read.sum(axis=1), 1)
    ratio = np.where(read.any(axis=1), own * months.year_days.sum() / max(months.year_days @ rate, 1e-12), 1)
    if not len(odd := np.flatnonzero((ratio > _UNEVEN) | (ratio < 1 / _UNEVEN))):
        return []
    worst = ratio[odd][np.abs(ratio[odd] - 1).argmax()]
    return [
        say(
            "Part of the year is mostly missing at {gauges:list}. Only the model 'regional' has the seasons to make up "
            "for that. The others' counts may be {ratio:.1f} times the true ones.",
            gauges=listing(events.stations.names[k] for k in odd),
            ratio=worst,
        )
    ]


def of_a_season(events: Events, season: Season) -> list[str]:
    """For a model without seasons: that it cannot count some months apart from the others."""
    days, chosen = events.months.year_days, np.array(events.months.covered(season)) - 1
    heavy = days * events.usual_rate
    seen, even = heavy[chosen].sum() / max(heavy.sum(), 1e-12), days[chosen].sum() / days.sum()
    if even / _UNEVEN <= seen <= even * _UNEVEN:
        return []
    return [
        say(
            "The gauges had {share:.0%} of their heavy days {months:words}. This model spreads them more evenly, so "
            "for a season's count use the model 'regional'.",
            share=seen,
            months=in_words(events.months.covered(season)),
        )
    ]


def of_far_months(events: Events, place: Place) -> list[str]:
    """The months that only gauges out of reach of a place record."""
    reach, months = reach_km(events.stations), events.months.covered()
    nearest = np.where(np.isnan(events.frequency), np.inf, place.distances[:, None]).min(axis=0)
    if place.distances.min() > reach or not (far := [month for month in months if nearest[month - 1] > reach]):
        return []
    return [
        say(
            "No gauge within {km:.0f} km of here records the days {months:words}. Their count is carried over from "
            "gauges farther off, whose seasons may differ.",
            km=reach,
            months=in_words(far),
        )
    ]


def gauges_near(place: Place) -> list[int]:
    """The gauges that a place's count leans on most."""
    closeness = np.maximum(place.distances, 0.01) ** -2.0
    return np.flatnonzero(closeness >= min(_NEAR * closeness.sum(), closeness.max())).tolist()


def of_the_readings(events: Events, near: Collection[int] | None = None) -> list[str]:
    """The doubts that bear on a result which leans on the gauges at the indices `near`, or on every gauge."""
    ids = events.stations.ids
    names = dict(zip(ids, events.stations.names, strict=True))
    return told(events.doubts, names, None if near is None else [ids[k] for k in near])


def of_a_count(events: Events, period: Period, place: Place | None) -> list[str]:
    """What any method must say of a count in one period: at a place, or else all over the map."""
    found = of_the_readings(events, None if place is None else gauges_near(place)) + events.months.warnings(period)
    return found + (of_far_months(events, place) if place else [])
