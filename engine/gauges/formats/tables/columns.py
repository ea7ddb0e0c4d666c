"""Which columns of a table are rain, and in what unit."""

import re
from collections.abc import Callable

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing, unknown_name
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import UNIT_CHOICES, Answers
from engine.gauges.formats.tables.surroundings import Surroundings
from engine.gauges.formats.text import Table

EVERY_COLUMN = "all"
_ENOUGH_READINGS = 30


def heading_id(heading: str) -> str:
    """A heading without the unit after it."""
    return re.sub(r"\s*[(\[][^(\[]*$", "", heading) if labels.stated_unit(heading) else heading


def _could_be_rain(table: Table, column: int) -> bool:
    """Rain is never negative, and is often nothing or very little. A temperature, a pressure or a flow is not so."""
    values = table.numbers(column)
    values = values[(values > -90) & (values != -9) & (values < 8888) & (values != 999)]
    if len(values) < _ENOUGH_READINGS or not values.any():
        return len(values) < 10 or bool(values.min() <= 0.25 * values.mean())
    lasting = np.ptp(values[1:]) and np.ptp(values[:-1]) and np.corrcoef(values[1:], values[:-1])[0, 1] > 0.9
    small = np.mean(values < 0.25 * values.mean()) > 0.1
    return bool(small and not lasting and len(np.unique(values[values < -0.01])) <= 3)


def _best(table: Table, possible: list[int], around: Surroundings) -> list[int]:
    """The columns whose heading or legend says rain. An amount outranks a peak, and all precipitation rain alone."""
    said = {k: re.sub(r"[(\[][^)\]]*[)\]]", "", around.meaning(table.header[k])) or table.header[k] for k in possible}
    rain = [k for k in possible if labels.is_rain(said[k]) or labels.speaks_of_rain(table.header[k])]
    rain = [k for k in rain if not labels.is_derived(said[k])] or rain
    total = [k for k in rain if labels.speaks_of_rain(said[k]) and not labels.is_liquid(said[k])]
    if len(total) == 1 and all(labels.is_liquid(said[k]) for k in rain if k not in total):
        return total
    return rain or [k for k in possible if table.labels[k] in labels.VALUE]


def rain_columns(
    table: Table,
    columns: list[int],
    long: bool,
    around: Surroundings,
    answers: Answers,
    is_station: Callable[[int], bool],
) -> tuple[list[int], bool]:
    """The columns of rain, and whether each is a gauge of its heading's name. A `long` table has a column of gauges."""

    def is_other(k: int) -> bool:
        meaning = re.sub(r"[(\[][^)\]]*[)\]]", "", around.meaning(table.header[k]))
        return not labels.is_rain(meaning) and (
            labels.is_other_weather(table.header[k]) or labels.is_other_weather(meaning)
        )

    if not long and any(map(is_station, columns)):
        return [k for k in columns if is_station(k) or not is_other(k)], True
    possible, chosen = [k for k in columns if not is_other(k)], answers.given(table.name, "column")
    if chosen is not None and (matches := [k for k in columns if table.header[k].casefold() == chosen.casefold()]):
        return matches[:1], False
    if chosen == EVERY_COLUMN and not long:
        return possible or columns, True
    if not possible:
        raise PluviscopeError(
            say(
                "{name} has no rain column, only {names:list}. Export it again with the daily rain, in numbers.",
                name=table.name,
                names=listing(table.header[k] for k in columns),
            )
            if columns
            else say("{name} has no rain column. Export it again with the daily rain, in numbers.", name=table.name)
        )
    rain, numbered = _best(table, possible, around), table.header[0] == "column 1"
    only_gauges = not long and len(possible) == len(columns) and all(_could_be_rain(table, k) for k in possible)
    # Beside a column that could be a gauge, "Rain Creek" could be one too.
    rivals = (k for k in possible if k not in rain and not labels.is_rain(table.header[k]))
    if len(rain) == 1 and not (only_gauges and any(np.isfinite(table.numbers(k)).any() for k in rivals)):
        heading = table.header[rain[0]]
        certain = labels.speaks_of_rain(f"{around.meaning(heading)} {heading}") and not labels.is_derived(heading)
        if certain or labels.rate_hours(heading) or (not labels.is_derived(heading) and _could_be_rain(table, rain[0])):
            return rain, False
    elif not rain and ((only_gauges and not numbered) or (len(columns) == 1 and _could_be_rain(table, columns[0]))):
        return possible, not long
    choices = {table.header[k]: table.header[k] for k in rain + possible}
    names = listing(choices) if numbered else say("the column {names:list}", names=listing(choices))
    if len(choices) == 1:
        words = say(
            "In {name}, the rain could be {names:words}, but its heading or its numbers are not those of one day's "
            "rain after another.",
            name=table.name,
            names=names,
        )
    elif long:
        words = say("In {name}, the rain could be {names:words}.", name=table.name, names=names)
    else:
        words = say(
            "In {name}, the rain could be {names:words}; or each column could be a gauge ('{every}').",
            name=table.name,
            names=names,
            every=EVERY_COLUMN,
        )
    every = {} if long or len(choices) == 1 else {EVERY_COLUMN: say("Each is a gauge")}
    raise unknown_name(
        say("column of {name}", name=table.name), answers.ask(table.name, "column", words, choices | every), choices
    )


def _wet(values: Array) -> Array:
    return values[(values > 0) & (values < 8888) & ~np.isin(values, (888, 888.8, 999, 999.9))]


def is_odd_for_mm(values: Array, daily: bool) -> bool:
    """Tenths of a millimetre are large whole numbers. Inches are small, and mostly have two decimals."""
    wet = _wet(values)
    if len(wet) < _ENOUGH_READINGS or len(np.unique(wet)) <= 5:
        hundredths = daily and np.allclose(wet, wet.round(2)) and 2 * np.isclose(wet, wet.round(1)).sum() < len(wet)
        return len(wet) > 2 and bool((hundredths and wet.max() < 5) or (not (wet % 1).any() and np.median(wet) > 100))
    usual = np.quantile(wet, 0.9)
    if not (wet % 1).any():
        return bool(usual > (70 if daily else 15) or wet.max() > 600)
    fine = not np.allclose(wet, wet.round(1))
    if not daily:
        return bool(fine and usual < 0.25 and np.allclose(wet, wet.round(2)))
    return bool(usual < 2.5 and (fine or (len(wet) >= 100 and wet.max() < 10)))


def find_unit(
    name: str, stated: str | None, titled: set[str], values: Array, daily: bool, answers: Answers
) -> tuple[str, str]:
    """The unit that is `stated` for a column, else the user's, else one in the titles; else mm, unless that is odd."""
    if unit := stated or answers.given(name, "units"):
        return unit, ""
    counted = {unit for unit in titled if unit in ("tenth-mm", "hundredth-inch")}
    if len(titled) == 1 and not (counted and (_wet(values) % 1).any()):
        return next(iter(titled)), ""
    if titled:
        return answers.ask(
            name, "units", say("The titles of {name} leave its unit in doubt.", name=name), UNIT_CHOICES
        ), ""
    if is_odd_for_mm(values, daily):
        words = say("{name} does not state its unit, and its numbers are unusual for millimetres.", name=name)
        return answers.ask(name, "units", words, UNIT_CHOICES), ""
    return "mm", "(assumed)"
