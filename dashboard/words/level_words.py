"""Return levels in words, tables and CSV."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from dashboard.words import markup
from dashboard.words.exports import as_csv, ends
from dashboard.words.language import depth_unit, number, told, tr, tr_n
from engine import Estimate
from engine.extremes.levels import LONGEST_YEARS, PERIODS, SHORTEST_YEARS, Rarity, ReturnLevels
from engine.extremes.maxima import DURATIONS

if TYPE_CHECKING:
    from engine import ExtremesFit


def table_key() -> str:
    """How to read `table`."""
    return tr(
        "Each cell has the level in {unit}, and under it the range that holds it with a chance of 90%.",
        unit=depth_unit(),
    )


def duration(days: int) -> str:
    """Such as "3 days"."""
    return tr_n("{n:d} day", "{n:d} days", days)


def one_in(years: float) -> str:
    """A return period as a yearly chance."""
    return tr("1 in {years:g}", years=years)


def millimetres(value: float) -> str:
    """Whole ones, unless there are under ten; or the same rain in inches, for a visitor who has chosen those."""
    return number(value, ",.0f depth" if value >= 9.95 else ".1f depth")


def span(level: Estimate) -> str:
    """The 90% bounds."""
    return f"{millimetres(level.low)}–{millimetres(level.high)}"


def sentence(levels: ReturnLevels, years: float, days: int) -> str:
    """One level, for someone who has never met a return period."""
    found = levels.level(years, days)
    values = {name: millimetres(getattr(found, name)) for name in ("mean", "low", "high")} | {"unit": depth_unit()}
    if days == 1:
        return tr(
            "A day of {mean} {unit} has a 1 in {years:g} chance each year; likely between {low} and {high} {unit}.",
            years=years,
            **values,
        )
    return tr(
        "{mean} {unit} in {days:d} days has a 1 in {years:g} chance each year; likely between {low} and {high} {unit}.",
        days=days,
        years=years,
        **values,
    )


def in_short(warnings: Sequence[str]) -> str:
    """The first sentence of each, for beside the number. A stop after a short word may be that of a name."""
    firsts = (re.split(r"(?<=\w{4}\.) ", told(words))[0] for words in warnings)
    return " ".join([*firsts, tr("See below.")]) if warnings else ""


def _rounded(years: float) -> str:
    return number(float(f"{years:.2g}"), ",g")


def _percent(chance: float) -> str:
    return tr("over 99%") if chance > 0.99 else tr("under 1%") if chance < 0.01 else f"{chance:.0%}"


def rarity(found: Rarity) -> list[str]:
    """How rare a rain is, and its chance in the years to come."""
    years, ahead = found.years, found.within_years
    rain = tr_n("{rain:,g mm} in {n:d} day", "{rain:,g mm} in {n:d} days", found.days, rain=found.rain)
    usual, commonest, rarest = map(_rounded, (years.mean, years.low, years.high))
    chance, low, high = map(_percent, (found.chance.mean, found.chance.low, found.chance.high))
    if years.mean <= SHORTEST_YEARS:
        return [tr("{rain} is passed in nearly every year.", rain=rain)]
    if years.mean >= LONGEST_YEARS:
        first = tr(
            "{rain} has less than a 1 in {usual} chance each year: too rare for the gauges to tell.",
            rain=rain,
            usual=usual,
        )
        could = tr(
            "It could be as likely as 1 in {commonest}, which is {high} within {ahead:g} years.",
            commonest=commonest,
            high=high,
            ahead=ahead,
        )
        return [first, could] if years.low < LONGEST_YEARS else [first]
    yearly, later = {"rain": rain, "usual": usual, "commonest": commonest}, {"ahead": ahead, "chance": chance}
    if years.high >= LONGEST_YEARS:
        return [
            tr("{rain} has a 1 in {usual} chance each year; likely 1 in {commonest} or rarer.", **yearly),
            tr("Its chance within the next {ahead:g} years is {chance}; likely {high} at most.", high=high, **later),
        ]
    return [
        tr(
            "{rain} has a 1 in {usual} chance each year; likely between 1 in {commonest} and 1 in {rarest}.",
            rarest=rarest,
            **yearly,
        ),
        tr("Its chance within the next {ahead:g} years is {chance}.", **later)
        if low == high
        else tr(
            "Its chance within the next {ahead:g} years is {chance}; likely between {low} and {high}.",
            low=low,
            high=high,
            **later,
        ),
    ]


def table(levels: ReturnLevels, chosen: tuple[int, int] | None = None) -> str:
    """Every period and duration as HTML. The cell of the `chosen` years and days stands out."""
    found = [[levels.level(years, days) for days in DURATIONS] for years in PERIODS]
    rows = (
        [one_in(years), *(f"{millimetres(each.mean)}\n{span(each)}" for each in row)]
        for years, row in zip(PERIODS, found, strict=True)
    )
    marked = [(PERIODS.index(chosen[0]), DURATIONS.index(chosen[1]) + 1)] if chosen else []
    return markup.table([tr("Chance a year"), *map(duration, DURATIONS)], rows, marked, "levels")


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


def basis(fit: "ExtremesFit", notes: bool = False) -> str:
    """What was fitted, and whether it converged. The fit's `notes` may come first."""
    gauges, years = len(fit.stations), int(fit.maxima.lengths[fit.maxima.usable].sum())
    evidence = {"rhat": fit.diagnostics.max_rhat, "draws": fit.diagnostics.min_ess}
    words = [
        tr_n(
            "A law of extremes that varies from place to place (a spatial GEV) was fitted to {years:,} yearly "
            "maxima at {n:,} gauge.",
            "A law of extremes that varies from place to place (a spatial GEV) was fitted to {years:,} yearly "
            "maxima at {n:,} gauges.",
            gauges,
            years=years,
        ),
        tr("It uses the terrain.") if fit.terrain else tr("It does not use the terrain."),
        tr("It has converged: R-hat {rhat:.3f}, with {draws:,.0f} effective draws or more.", **evidence)
        if fit.converged
        else tr("It has not converged: R-hat {rhat:.3f}, with {draws:,.0f} effective draws or more.", **evidence),
    ]
    return " ".join([*map(told, fit.notes), *words] if notes else words)
