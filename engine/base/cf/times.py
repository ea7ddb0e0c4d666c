"""Time axes in any CF calendar, as seconds since 1970 on the file's own clock and in its own calendar."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from engine.base.arrays import Array
from engine.base.cf.values import numbers, text
from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say

if TYPE_CHECKING:
    import xarray

DAY_SECONDS = 86400
_SECONDS = {"nanosecond": 1e-9, "microsecond": 1e-6, "millisecond": 1e-3, "second": 1, "sec": 1, "s": 1, "minute": 60}
_SECONDS |= {"min": 60, "hour": 3600, "hr": 3600, "h": 3600, "day": DAY_SECONDS, "d": DAY_SECONDS}
_SINCE = re.compile(
    r"(?P<unit>[a-z]+) +(?:since|after|from) +(?P<year>\d{1,4})(?:[-/](?P<month>\d\d?)(?:[-/](?P<day>\d\d?))?)?"
    r"(?:[ t_]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:\.\d*)?)?)?)? *(?:z|utc|gmt)? *"
    r"(?:(?P<sign>[-+]?)(?P<hours>\d\d?):?(?P<minutes>\d\d)?)? *(?:[a-z]{1,5}|\(.*\))?"
)
_ABSOLUTE = "day as %y%m%d"  # CDO's axis, whose numbers spell the date
_CALENDARS = {"": "standard", "gregorian": "standard", "365_day": "noleap", "366_day": "all_leap", "no_leap": "noleap"}
_KNOWN = ("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day")
_NAMES = ("time", "validtime", "date", "datetime", "day", "t")
_FARTHEST = 8000 * 366 * DAY_SECONDS


class Times(NamedTuple):
    """Stamps, and the `start` and `end` of what each covers; NaN where unknown. `zone` is seconds ahead of UTC."""

    stamp: Array
    start: Array
    end: Array
    calendar: str = "standard"
    zone: int = 0


def find_time(data: "xarray.Dataset", rain: Any) -> Any:
    """The variable that dates the rain, or None. A forecast's own start comes last."""
    found = {}
    for key, each in data.variables.items():
        units, role, name = text(each, "units").lower(), text(each, "standard_name"), plain(str(key))
        dated = " since " in units or units.startswith(_ABSOLUTE)
        if set(each.dims) <= set(rain.dims) and (dated or role == "time" or name in _NAMES):
            aside = role == "forecast_reference_time" or bool(re.search("start|begin|ref", name))
            found[key] = (not dated, aside, each.size == 1, role != "time", name not in _NAMES)
    return data[min(found, key=found.__getitem__)] if found else None


def _spelt(days: Array) -> Array:
    """Seconds, from numbers such as 20010131.5."""
    whole = np.floor(days).astype(int)
    spelt = [f"{day // 10000:04d}-{day // 100 % 100:02d}-{day % 100:02d}" for day in whole.ravel().tolist()]
    return (np.array(spelt, "datetime64[D]").astype(float).reshape(days.shape) + days - whole) * DAY_SECONDS


def _seconds(name: str, variable: Any, units: str, calendar: str) -> tuple[Array, int]:
    import cftime

    refusal = PluviscopeError(
        say(
            "{name} gives its time in '{units}', which tells no dates in the calendar {calendar}. Give it units such "
            "as 'days since 2000-01-01'.",
            name=name,
            units=units,
            calendar=calendar,
        )
    )
    found = _SINCE.fullmatch(units.lower())
    if found and found["unit"].startswith(("month", "year")):
        raise PluviscopeError(
            say("{name} holds monthly or yearly values. Heavy-rain days need daily totals: export those.", name=name)
        )
    try:
        if variable.dtype.kind in "SUO":
            spelt = np.char.rstrip(variable.to_numpy().astype(str), "Z ")
            if not all(re.match(r"\d{4}-\d\d-\d\d[ T\d:.]*$", each) for each in spelt.flat):
                raise refusal
            return spelt.astype("datetime64[s]").astype(float), 0
        values = numbers(name, variable)
        if units.lower().startswith(_ABSOLUTE) or units.lower() == "yyyymmdd":
            return _spelt(values).round(), 0
        if not found or not (unit := _SECONDS.get(found["unit"]) or _SECONDS.get(found["unit"].removesuffix("s"))):
            raise refusal
        year, month, day = (int(found[key] or 1) for key in ("year", "month", "day"))
        origin = cftime.datetime(year, month, day, calendar=calendar) - cftime.datetime(1970, 1, 1, calendar=calendar)
    except ValueError:
        raise refusal from None
    hour, minute, second, hours, minutes = (
        int(found[key] or 0) for key in ("hour", "minute", "second", "hours", "minutes")
    )
    seconds = values * unit + origin.total_seconds() + 3600 * hour + 60 * minute + second
    if (np.abs(seconds) > _FARTHEST).any():
        raise PluviscopeError(
            say(
                "{name} has times that lie thousands of years away. Check their units, '{units}'.",
                name=name,
                units=units,
            )
        )
    blur = unit * np.spacing(np.float32(np.nanmax(np.abs(values), initial=0))) * (variable.dtype.str[1:] == "f4")
    quantum = next((size for size in (1, 60, 300, 900, 1800) if blur <= size), 3600)
    return (seconds / quantum).round() * quantum, (3600 * hours + 60 * minutes) * (-1 if found["sign"] == "-" else 1)


def read_times(name: str, data: "xarray.Dataset", time: Any) -> Times:
    """A time variable with its bounds."""
    calendar, units = text(time, "calendar").lower(), text(time, "units")
    if (calendar := _CALENDARS.get(calendar, calendar)) not in _KNOWN:
        raise PluviscopeError(
            say(
                "{name} has the calendar '{calendar}', which has no dates. Give one of CF's calendars.",
                name=name,
                calendar=calendar,
            )
        )
    if "climatology" in time.attrs:
        raise PluviscopeError(
            say("{name} holds a climatology, a mean over many years. Give the rain of each day.", name=name)
        )
    stamp, zone = _seconds(name, time, units, calendar)
    start = end = np.full(stamp.shape, np.nan)
    keys = (text(time, "bounds"), f"{time.name}_bnds", f"{time.name}_bounds")
    bounds = next((data.variables[key] for key in keys if key in data.variables), None)
    if bounds is not None and bounds.size == 2 * time.size and set(time.dims) <= set(bounds.dims):
        own = text(bounds, "units")
        edges, own_zone = _seconds(name, bounds.transpose(*time.dims, ...), own if "since" in own else units, calendar)
        start, end = np.moveaxis(np.sort(edges.reshape(*stamp.shape, 2)) + zone - own_zone, -1, 0)
        start, end = (np.where(end > start, each, np.nan) for each in (start, end))
    return Times(stamp, start, end, "standard" if calendar == "proleptic_gregorian" else calendar, zone)


def dates_of(days: Array, calendar: str) -> Array:
    """A calendar's days since 1970 as ours, and NaT for one that we lack.

    A 360-day year loses none: its February spills a day into January and, unless it is a leap year, one into March.
    """
    import cftime

    if calendar == "standard":
        return days.astype(int).astype("datetime64[D]")
    theirs = cftime.num2date(days.astype(int), "days since 1970-01-01", calendar)
    year, month, day = np.array([(each.year, each.month, each.day) for each in theirs], int).reshape(-1, 3).T
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    if calendar == "360_day":
        common = (year % 4 != 0) | ((year % 100 == 0) & (year % 400 != 0))
        return dates + ((month == 3) & common).astype(int) - (month == 2).astype(int)
    return np.where(dates.astype("datetime64[M]") == months, dates, np.datetime64("NaT", "D"))
