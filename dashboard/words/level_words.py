"""Return levels in words, tables and CSV."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from dashboard.words import markup
from dashboard.words.exports import as_csv, ends
from engine import Estimate
from engine.extremes.levels import LONGEST_YEARS, PERIODS, SHORTEST_YEARS, Rarity, ReturnLevels
from engine.extremes.maxima import DURATIONS

if TYPE_CHECKING:
    from engine import ExtremesFit

TABLE_KEY = "Each cell has the level in mm, and under it the range that holds it with a chance of 90%."


def duration(days: int) -> str:
    """Such as "3 days"."""
    return "1 day" if days == 1 else f"{days} days"


def millimetres(value: float) -> str:
    """Whole ones, unless there are under ten."""
    return f"{value:,.0f}" if value >= 9.95 else f"{value:.1f}"


def span(level: Estimate) -> str:
    """The 90% bounds."""
    return f"{millimetres(level.low)}–{millimetres(level.high)}"


def sentence(levels: ReturnLevels, years: float, days: int) -> str:
    """One level, for someone who has never met a return period."""
    found = levels.level(years, days)
    mean, low, high = map(millimetres, (found.mean, found.low, found.high))
    if days == 1:
        return f"A day of {mean} mm has a 1 in {years:g} chance each year; likely between {low} and {high} mm."
    return f"{mean} mm in {days} days has a 1 in {years:g} chance each year; likely between {low} and {high} mm."


def in_short(warnings: Sequence[str]) -> str:
    """The first sentence of each, for beside the number. A stop after a short word may be that of a name."""
    firsts = (re.split(r"(?<=\w{4}\.) ", words)[0] for words in warnings)
    return " ".join([*firsts, "See below."]) if warnings else ""


def _one_in(years: float) -> str:
    return f"{float(f'{years:.2g}'):,g}"


def _percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def rarity(found: Rarity) -> list[str]:
    """How rare a rain is, and its chance in the years to come."""
    years, chance, ahead = found.years, found.chance, f"{found.within_years:g}"
    rain, when = f"{found.rain:,g}", duration(found.days)
    usual, commonest, rarest = map(_one_in, (years.mean, years.low, years.high))
    if years.mean <= SHORTEST_YEARS:
        return [f"{rain} mm in {when} is passed in nearly every year."]
    if years.mean >= LONGEST_YEARS:
        first = f"{rain} mm in {when} has less than a 1 in {usual} chance each year: too rare for the gauges to tell."
        could = f"It could be as likely as 1 in {commonest}, which is {_percent(chance.high)} within {ahead} years."
        return [first, could] if years.low < LONGEST_YEARS else [first]
    likely = f"likely between 1 in {commonest} and 1 in {rarest}"
    if years.high >= LONGEST_YEARS:
        likely = f"likely 1 in {commonest} or rarer"
    later = f"Its chance within the next {ahead} years is {_percent(chance.mean)}"
    if years.high >= LONGEST_YEARS:
        later += f"; likely {_percent(chance.high)} at most"
    elif _percent(chance.low) != _percent(chance.high):
        later += f"; likely between {_percent(chance.low)} and {_percent(chance.high)}"
    return [f"{rain} mm in {when} has a 1 in {usual} chance each year; {likely}.", f"{later}."]


def table(levels: ReturnLevels, chosen: tuple[int, int] | None = None) -> str:
    """Every period and duration as HTML. The cell of the `chosen` years and days stands out."""
    found = [[levels.level(years, days) for days in DURATIONS] for years in PERIODS]
    rows = (
        [f"1 in {years}", *(f"{millimetres(each.mean)}\n{span(each)}" for each in row)]
        for years, row in zip(PERIODS, found, strict=True)
    )
    marked = [(PERIODS.index(chosen[0]), DURATIONS.index(chosen[1]) + 1)] if chosen else []
    return markup.table(["Chance a year", *map(duration, DURATIONS)], rows, marked, "levels")


def levels_csv(levels: ReturnLevels) -> str:
    """The table, with its place, and its warnings in the first row."""
    place, cases = levels.place, [(days, years) for days in DURATIONS for years in PERIODS]
    rows = (
        [
            place.latitude,
            place.longitude,
            days,
            years,
            *ends(levels.level(years, days)),
            " ".join(levels.warnings) * (k == 0),
        ]
        for k, (days, years) in enumerate(cases)
    )
    return as_csv(["latitude", "longitude", "days", "years", "mean_mm", "low_mm", "high_mm", "warnings"], rows)


def basis(fit: "ExtremesFit") -> str:
    """What was fitted, and whether it converged."""
    gauges, years = len(fit.stations), int(fit.maxima.lengths[fit.maxima.usable].sum())
    found, state = fit.diagnostics, "has converged" if fit.converged else "has not converged"
    where = "one gauge" if gauges == 1 else f"{gauges:,} gauges"
    return (
        f"A spatial GEV, {'with' if fit.terrain else 'without'} terrain, was fitted to {years:,} yearly maxima at "
        f"{where}. It {state}: R-hat {found.max_rhat:.3f}, with {found.min_ess:,.0f} effective draws or more."
    )
