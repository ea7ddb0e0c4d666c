"""From steps of any length to days. docs/reference/grids.md states the rule."""

from dataclasses import dataclass, field, replace

import numpy as np

from engine.base import cf
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.wording import say, say_n

HOUR, DAY = 3600, cf.DAY_SECONDS
_SLACK = 90  # seconds by which bounds may fall short, as when they end at 23:59:59
_MINUTE_MM = 0.05  # a negative amount smaller than this is a model's or a packing's rounding
_SAME_MM = 0.051
_WET_MM = 0.2


@dataclass(frozen=True, eq=False)
class Steps:
    """Amounts in mm by step and place. Times are seconds, and each step counts for its `day`."""

    start: Array
    end: Array
    day: Array
    rain: Array

    @property
    def length(self) -> Array:
        """In seconds."""
        return self.end - self.start

    def only(self, chosen: Array) -> "Steps":
        """Some of the steps."""
        if chosen.dtype == bool and chosen.all():
            return self
        return Steps(self.start[chosen], self.end[chosen], self.day[chosen], self.rain[chosen])


@dataclass(frozen=True, eq=False)
class Days:
    """Totals by day and place; the steps of several days that were left out; and what the user must be told."""

    days: Array
    rain: Array
    long: Steps
    notes: list[str] = field(default_factory=list)


def _span(seconds: float) -> str:
    if seconds >= DAY:
        return say_n("{n:.3g} day", "{n:.3g} days", seconds / DAY)
    if seconds >= HOUR:
        return say_n("{n:.3g} hour", "{n:.3g} hours", seconds / HOUR)
    return (
        say_n("{n:.3g} minute", "{n:.3g} minutes", seconds / 60)
        if seconds >= 60
        else say_n("{n:g} second", "{n:g} seconds", seconds)
    )


def _not_daily(name: str, seconds: float) -> PluviscopeError:
    if 28 * DAY <= seconds <= 31 * DAY:
        return PluviscopeError(
            say("{name} holds monthly values. Heavy-rain days need daily totals: export the daily data.", name=name)
        )
    return PluviscopeError(
        say(
            "{name} holds one value for every {span:words}. Heavy-rain days need daily totals: export the daily data.",
            name=name,
            span=_span(seconds),
        )
    )


def spans(name: str, times: cf.Times) -> tuple[Array, Array, Array]:
    """The start, end and day of each step. Without bounds, a daily stamp names its day, and any other ends its step."""
    start, end, bare = times.start.copy(), times.end.copy(), np.isnan(times.start)
    end[~bare] += -(end - start)[~bare] % 60 * ((end - start)[~bare] % 60 >= 59)
    day = (start + end) // 2 // DAY
    if bare.any():
        stamps, index = np.unique(times.stamp[bare], return_inverse=True)
        gaps = np.diff(stamps) if len(stamps) > 1 else np.array([DAY])
        sizes, counts = np.unique(gaps, return_counts=True)
        if sizes[0] > DAY + HOUR:
            raise _not_daily(name, float(np.median(gaps)))
        if (step := sizes[counts.argmax()]) >= DAY - HOUR and (gaps < DAY / 2 + HOUR).mean() < 0.2:
            day[bare] = times.stamp[bare] // DAY
            start[bare], end[bare] = day[bare] * DAY, (day[bare] + 1) * DAY
        else:
            end[bare], day[bare] = times.stamp[bare], (times.stamp[bare] - 1) // DAY
            start[bare] = end[bare] - np.minimum(np.append(step, gaps), step)[index]
    return start, end, day


def _distinct(name: str, steps: Steps, notes: list[str]) -> Steps:
    """In order, with each step once."""
    if not (np.diff(steps.end) > 0).all():
        steps = steps.only(np.lexsort((steps.start, steps.end)))
    fresh = np.append(True, (np.diff(steps.start) != 0) | (np.diff(steps.end) != 0))
    if not fresh.all():
        low, high = (each.reduceat(steps.rain, np.flatnonzero(fresh)) for each in (np.fmin, np.fmax))
        clash = high - low > _SAME_MM
        if (count := int(clash.any(axis=1).sum())) > min(10, fresh.sum() / 2):
            raise PluviscopeError(
                say_n(
                    "In {name}, {n:,} time has two different values of rain at one place. Give one product, model or "
                    "member at a time.",
                    "In {name}, {n:,} times have two different values of rain at one place. Give one product, model "
                    "or member at a time.",
                    count,
                    name=name,
                )
            )
        notes += [
            say_n(
                "In {name}, {n:d} time has two different values, so it is missing.",
                "In {name}, {n:d} times have two different values, so those are missing.",
                count,
                name=name,
            )
        ] * bool(count)
        steps = replace(steps.only(fresh), rain=np.where(clash, np.nan, high))
    return steps


def _running(steps: Steps) -> tuple[int, bool, Array] | None:
    """If the values add up: how many steps show it, whether they rise unevenly, and when in the day they start anew."""
    rain = steps.rain[:20_000, :: max(steps.rain.shape[1] // 50, 1)]
    start, end = steps.start[: len(rain)], steps.end[: len(rain)]
    change = np.where((np.abs(start[1:] - end[:-1]) <= _SLACK)[:, None], np.diff(rain, axis=0), np.nan)
    wet = (rain[:-1] > _WET_MM) & ~np.isnan(change)
    phases, phase = np.unique(start[1:] % DAY, return_inverse=True)
    seen, drops = (np.bincount(phase, each.sum(axis=1), len(phases)) for each in (wet, wet & (change < -_MINUTE_MM)))
    anew = (drops > 0.25 * seen) | ((phases == 0) & (seen == 0))
    rises = change[~anew[phase]]
    if 2 * anew.sum() > len(phases) or (seen[~anew] > 0).mean() < 0.3 or drops[~anew].sum() >= 0.05 * seen[~anew].sum():
        return None
    return int(seen[~anew].sum()), len(np.unique(rises[rises > _MINUTE_MM].round(2))) > 3, phases[anew]


def _by_step(name: str, steps: Steps, from_ecmwf: bool, notes: list[str]) -> Steps:
    """Amounts of each step alone. ERA5-Land adds its rain up from 00 UTC, and nothing but its numbers says so."""
    if (found := _running(steps)) is None:
        return steps
    evidence, varied, anew = found
    daily = steps.length.max() < DAY - HOUR and set(anew.tolist()) <= {0}
    if (
        daily
        and (from_ecmwf or (len(anew) and varied and evidence >= 100))
        and (len(anew) or not np.ptp(steps.day))
        and evidence >= 6
        and _grows(steps)
    ):
        notes.append(
            say(
                "In {name}, the rain adds up from midnight, as in ERA5-Land. A day's total is its last value, at the "
                "following midnight.",
                name=name,
            )
        )
        last = steps.only(steps.end % DAY == 0)
        return replace(last, start=last.end - DAY)
    if evidence >= 30 and varied:
        raise PluviscopeError(
            say(
                "The values of {name} hardly ever fall: they are running totals, such as the rain since a forecast "
                "began, and cannot be added up. Give the rain of each step, which is the difference between them.",
                name=name,
            )
        )
    return steps


def _grows(steps: Steps) -> bool:
    """Whether the rain rises within some day."""
    change = np.diff(steps.rain[:20_000], axis=0)[np.diff(steps.day[:20_000]) == 0]
    return bool((change > _MINUTE_MM).any())


def sum_days(name: str, steps: Steps, is_amount: bool, from_ecmwf: bool) -> Days:
    """A day needs steps that cover all of it. A step of more than a day is left out."""
    notes: list[str] = []
    steps.rain[(steps.rain < 0) & (steps.rain > -_MINUTE_MM)] = 0
    steps = _distinct(name, steps, notes)
    is_long = steps.length > DAY + HOUR
    if is_long.all() and (steps.start[1:] >= steps.end[:-1] - HOUR).all():
        raise _not_daily(name, float(np.median(steps.length)))
    whole = np.abs(steps.length - DAY) <= _SLACK
    if np.isin(steps.start, steps.start[whole]).all():  # any others are totals since one of these days began
        steps, is_long = steps.only(whole), is_long[whole]
    overlapping = steps.end[:-1] - steps.start[1:] > np.minimum(steps.length[1:] / 8, 3 * HOUR) + _SLACK
    if overlapping.sum() > 0.1 * len(overlapping):
        raise PluviscopeError(
            say(
                "The time steps of {name} overlap, as those of running totals do, so they cannot be added up. Give "
                "steps that follow one another.",
                name=name,
            )
        )
    long, steps = steps.only(is_long), steps.only(~is_long)
    steps = _by_step(name, steps, from_ecmwf, notes) if is_amount and len(steps.day) > 1 else steps
    if not len(steps.day):
        raise PluviscopeError(
            say("{name} has no total of a whole day. Give every step, up to the following midnight.", name=name)
        )
    steps = steps if (np.diff(steps.day) >= 0).all() else steps.only(np.argsort(steps.day, kind="stable"))
    days, first = np.unique(steps.day, return_index=True)
    if len(days) == len(steps.day) and steps.length.min() >= DAY - HOUR:
        return Days(days, steps.rain, long, notes)
    steps.rain[steps.rain < 0] = np.nan
    covered, parts = np.add.reduceat(steps.length, first), np.diff(first, append=len(steps.day))
    whole = np.abs(covered - DAY) <= np.where(parts == 1, HOUR, _SLACK)
    step = _span(float(np.median(steps.length)))
    if not whole.any():
        raise PluviscopeError(
            say(
                "{name} has steps of {step:words}, and no day has all of them. Give every step of each day.",
                name=name,
                step=step,
            )
        )
    words = say(
        "Steps of {step:words} are summed to days, from midnight to midnight on the file's own clock.", step=step
    )
    if lacking := int((~whole).sum()):
        words += " " + say_n(
            "{n:,} of the {days:,} days lacks some, and is missing.",
            "{n:,} of the {days:,} days lack some, and are missing.",
            lacking,
            days=len(days),
        )
    notes.append(words)
    return Days(days[whole], np.add.reduceat(steps.rain, first, dtype=float)[whole], long, notes)
