"""Checks of one gauge's readings by themselves."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtr, bdtrc

from engine.base.arrays import Array, run_ends, runs
from engine.base.wording import say
from engine.gauges.network import WORLD_RECORD_MM
from engine.gauges.periods import Months
from engine.gauges.readings import Flag, Gauge

_RARE = 1e-4  # how seldom chance may give a pattern, in a whole record, for it to be flagged
_DIGITS_FROM_MM = 5.0
_WET_DAYS_WITHOUT_ONE = 110  # chance gives so many with none on some weekday once in a thousand long records
_WEEKDAYS = (  # from 1970-01-01
    (say("Thursday"), say("Thursdays")),
    (say("Friday"), say("Fridays")),
    (say("Saturday"), say("Saturdays")),
    (say("Sunday"), say("Sundays")),
    (say("Monday"), say("Mondays")),
    (say("Tuesday"), say("Tuesdays")),
    (say("Wednesday"), say("Wednesdays")),
)


def impossible_values(gauge: Gauge) -> Iterator[Flag]:
    """Readings below 0, above the world record, or far above all the gauge's others."""
    rain = gauge.rain
    for first, last in runs(rain < 0):
        yield gauge.flag(
            "negative",
            say("{rain:g} mm is below zero. Fits and indices take it as missing.", rain=rain[first]),
            first,
            last,
        )
    for first, last in runs(rain > WORLD_RECORD_MM):
        words = say(
            "{rain:g} mm is above the world record for a day. Fits and indices take it as missing.", rain=rain[first]
        )
        yield gauge.flag("impossible", words, first, last)
    wet = np.sort(rain[gauge.usable >= 1])
    if len(wet) >= 100:
        usual = wet[-max(5, len(wet) // 100)]
        for first, last in runs(gauge.usable > max(5 * usual, 200)):
            words = say(
                "{rain:g mm} is over five times this gauge's very wet days. A decimal mark may be lost.",
                rain=rain[first],
            )
            yield gauge.flag("implausible", words, first, last)


def repeated_values(gauge: Gauge) -> Iterator[Flag]:
    """The same amount on four or more days in a row, where the gauge's other readings make that unlikely."""
    rain = gauge.usable
    same = rain[1:] == rain[:-1]
    starts = rain[np.append(True, ~same) & (rain > 0)]
    for first, last in (run for run in runs(same & (rain[1:] > 0)) if run[1] > run[0] + 1):
        days, count = last - first + 2, (starts == rain[first]).sum()
        if days >= (4 if rain[first] >= 1 else 10) and len(starts) * (count / len(starts)) ** (days - 1) < 10 * _RARE:
            words = say(
                "{rain:g mm} on {days:d} days in a row. A total may have been spread out, or a value copied.",
                rain=rain[first],
                days=days,
            )
            yield gauge.flag("repeated-value", words, first, last + 1)


def month_prints(rain: Array, months: Months) -> list[tuple[int, bytes]]:
    """The first 28 days of each month that has four different amounts or more, which chance does not repeat."""
    whole = np.flatnonzero(months.days >= 28)
    wet = np.append(0, (rain > 0).cumsum())
    whole = whole[wet[months.edges[whole] + 28] - wet[months.edges[whole]] >= 4]
    days = rain[months.edges[whole, None] + np.arange(28)]
    days[np.isnan(days)] = -1
    ordered = np.sort(np.maximum(days, 0))
    varied = (ordered[:, 1:] > ordered[:, :-1]).sum(axis=1) + (ordered[:, 0] > 0) >= 4
    return list(zip(whole[varied].tolist(), days[varied].view(f"V{8 * 28}").ravel().tolist(), strict=True))


def repeated_months(gauge: Gauge) -> Iterator[Flag]:
    """Months whose first 28 days match another's, with at least four different amounts among them."""
    months, seen = Months(gauge.start, len(gauge.rain)), defaultdict(list)
    for month, days in month_prints(gauge.rain, months):
        seen[days].append(month)
    for copies in (each for each in seen.values() if len(each) > 1):
        for month in copies:
            other = next(each for each in copies if each != month)
            words = say(
                "Day by day, this month equals {year:d}-{month:02d}. One is likely a copy.",
                year=months.year[other],
                month=months.month[other],
            )
            yield gauge.flag("repeated-month", words, months.edges[month], months.edges[month + 1] - 1)


def totals_after_gaps(gauge: Gauge) -> Iterator[Flag]:
    """Readings just after missing days that are larger than so few readings should be."""
    rain = gauge.usable
    after = np.flatnonzero(np.isnan(rain[:-1]) & (rain[1:] >= 0)) + 1
    ordered, largest = np.sort(rain[rain >= 0]), after[np.argsort(-rain[after])]
    largest = largest[rain[largest] >= 10]
    rarity, ranks = 1 - np.searchsorted(ordered, rain[largest]) / len(ordered), np.arange(1, len(largest) + 1)
    odd = (bdtrc(ranks - 1, len(after), rarity) < 0.005 / ranks**2) & (ranks > 2 * len(after) * rarity)
    if len(after) >= 30:
        surprise = (rain[after].mean() - ordered.mean()) * np.sqrt(len(after)) / max(rain[after].std(), 1e-9)
        others = (ordered.sum() - rain[after].sum()) / max(len(ordered) - len(after), 1)
        if surprise > 4 and (times := rain[after].mean() / max(others, 1e-9)) > 1.6:
            words = say(
                "The {count:,} readings just after missing days are {times:.1f} times the others. They may be those "
                "days' totals, which adds false heavy days.",
                count=len(after),
                times=times,
            )
            yield Flag("multi-day-total", words)
            return
    for day in np.sort(largest[: ranks[odd].max(initial=0)]):
        words = say(
            "{rain:g mm} just after missing days, where this gauge reads oddly high. It may be their total.",
            rain=rain[day],
        )
        yield gauge.flag("multi-day-total", words, day, day)


def unread_weekdays(gauge: Gauge) -> Iterator[Flag]:
    """A day of the week that is wet far less often than the others, as when nobody reads the gauge on Sundays."""
    weekday = np.tile((gauge.start.astype(int) + np.arange(7)) % 7, len(gauge.rain) // 7 + 1)[: len(gauge.rain)]
    wet, read = (np.bincount(weekday[marks], minlength=7) for marks in (gauge.usable > 0, gauge.usable >= 0))
    usual = wet.sum() / max(read.sum(), 1)
    odd = (bdtr(wet, read, usual) < _RARE) & (wet < 0.6 * usual * read)
    if odd.any():
        names = [_WEEKDAYS[day][1] for day in np.flatnonzero(odd)]
        yield Flag(
            "multi-day-total",
            say(
                "{names:wordlist} are wet {share:.0%} of the time, against {usual:.0%} for all days. Their rain is "
                "probably counted with a later day's, which adds false heavy days.",
                names=names,
                share=wet[odd].sum() / read[odd].sum(),
                usual=usual,
            ),
        )
        return
    days, found = np.flatnonzero(gauge.usable > 0), []
    wet_weekday = weekday[days]
    for day in range(7):  # the same, in part of the record
        hits = np.concatenate([[-1], np.flatnonzero(wet_weekday == day), [len(days)]])
        k = np.diff(hits).argmax()
        if (count := hits[k + 1] - hits[k] - 1) >= _WET_DAYS_WITHOUT_ONE:
            first, last = days[hits[k] + 1], days[hits[k + 1] - 1]
            if ((gauge.rain == 0) & (weekday == day))[first:last].sum() > (last - first) / 14:
                found.append((count, day, first, last))
    if found:
        count, day, first, last = max(found)
        words = say(
            "None of {count:d} wet days in a row is a {weekday:words}. Its rain is probably counted with a later "
            "day's.",
            count=count,
            weekday=_WEEKDAYS[day][0],
        )
        yield gauge.flag("multi-day-total", words, first, last)


def capped_values(gauge: Gauge) -> Iterator[Flag]:
    """So many wet days in a row below the gauge's upper quarter that chance and the season cannot explain it."""
    days = np.flatnonzero(gauge.usable >= 0.2)
    if len(days) < 200:
        return
    rain, month = gauge.rain[days], (gauge.start + days).astype("datetime64[M]").astype(int) % 12
    high = rain > np.quantile(rain, 0.75)
    if not high.any():
        return
    share = (np.bincount(month, high, 12) / (np.bincount(month, minlength=12) + 5))[month]
    # Amounts are alike within a spell, so twice the usual evidence is asked for.
    evidence = np.append(0, -np.log1p(-share).cumsum()) / 2
    firsts, lasts = run_ends(~high)
    odd = evidence[lasts + 1] - evidence[firsts] > np.log(high.sum() / (100 * _RARE))
    for first, last in zip(firsts[odd].tolist(), lasts[odd].tolist(), strict=True):
        words = say(
            "None of {days:d} wet days in a row is above {most:g mm}, where {due:.0f} should be. The gauge may "
            "leak, or its readings be rescaled.",
            days=last - first + 1,
            most=rain[first : last + 1].max(),
            due=share[first : last + 1].sum(),
        )
        yield gauge.flag(
            "low-readings", words, days[first], len(gauge.rain) - 1 if last == len(days) - 1 else days[last]
        )


def last_digits(gauge: Gauge) -> Array:
    """How often each tenth ends a reading of 5 mm or more. Readings in other steps than tenths are not counted."""
    tenths = 10 * gauge.rain[gauge.usable >= _DIGITS_FROM_MM]
    in_tenths = (np.abs(tenths - tenths.round()) <= 1e-3 + 1e-5 * tenths.round()).all()
    return np.bincount(tenths.round().astype(int) % 10, minlength=10) * in_tenths


def odd_digits(counts: Array) -> tuple[str, str] | None:
    """What is odd about the counts of last digits, in a word and in sentences. A coarse but steady step is not odd."""
    total = int(counts.sum())
    if counts[0] < 0.03 * total and bdtr(counts[0], total, 0.1) < _RARE / 100:
        return "few", (
            say(
                "Whole numbers are {whole:d} of the {total:,} readings of {least:g} mm or more, where about a tenth "
                "should be. Whole-millimetre readings may have been lost or rescaled, so heavy days may be "
                "undercounted.",
                whole=counts[0],
                total=total,
                least=_DIGITS_FROM_MM,
            )
        )
    digit = int(counts.argmax())
    fine = total - counts[0] - counts[5] > 0.05 * total
    if fine and counts[digit] > 0.45 * total and bdtrc(counts[digit] - 1, total, 0.25) < _RARE / 100:
        effect = (
            say("Rounding moves days across a threshold such as 20 mm.")
            if digit == 0
            else say("A code may stand for rain.")
        )
        return (
            f"many {digit}",
            say(
                "{share:.0%} of the {total:,} readings of {least:g} mm or more end in .{digit:d}, though "
                "other tenths occur.",
                share=counts[digit] / total,
                total=total,
                least=_DIGITS_FROM_MM,
                digit=digit,
            )
            + f" {effect}",
        )
    return None


OF_ONE_GAUGE = (impossible_values, repeated_values, repeated_months, totals_after_gaps, unread_weekdays, capped_values)
