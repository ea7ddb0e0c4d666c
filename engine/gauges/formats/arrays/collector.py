"""Files of arrays are gathered first and turned into gauges last, since one day or one year may fill a whole file."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from engine.base import cf, limits
from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.inputs import NETCDF_MARKS, TIFF_MARKS, InputFile
from engine.base.source import SMOOTHER, Source
from engine.base.wording import say, say_n
from engine.gauges.formats.arrays.blocks import Block, Kind, joined, too_many_values
from engine.gauges.formats.arrays.cells import Cells, choose_cells, too_many_cells
from engine.gauges.formats.arrays.days import DAY, HOUR, Days, Steps, spans, sum_days
from engine.gauges.formats.arrays.geotiff import read_geotiff
from engine.gauges.formats.arrays.netcdf import read_netcdf
from engine.gauges.formats.pieces import MM_PER_UNIT, UNIT_CHOICES, Ambiguous, Answers, Piece, stem
from engine.gauges.readings import GRID, Flag
from engine.geography.boxes import Box

MARKS = NETCDF_MARKS + TIFF_MARKS
_USUAL_MM = 0.5, 12  # a day's mean rain, outside which an amount is doubted
_CALENDARS = {
    "noleap": say(
        "The calendar of {name} has no 29 February, so that day is missing, and a dry or wet spell ends at it."
    ),
    "all_leap": say(
        "The calendar of {name} has a 29 February in every year, which is left out of the years that lack one."
    ),
    "360_day": say(
        "The calendar of {name} has 360 days, so five or six days of each year are missing. Dry and wet spells end "
        "at them, which makes CDD and CWD too short; and February and March move by up to a day."
    ),
}


def _steps(name: str, blocks: list[Block], columns: Array) -> Steps:
    """The stated values. A file's own stamps tell its step; files of one step each tell it together."""
    files = [list(own) for _, own in groupby(blocks, lambda block: block.file)]
    several = [own for own in files if sum(len(block.values) for block in own) > 1]
    parts = [*several, [own[0] for own in files if sum(len(block.values) for block in own) == 1]]
    start, end, day = np.hstack([spans(name, joined(*(block.times for block in own))) for own in parts if own])
    if len(day) * len(columns) > limits.MAX_GAUGE_DAYS:
        raise too_many_values(name)
    rain, row = np.full((len(day), len(columns)), np.nan, np.float32), 0
    for block in (block for own in parts for block in own):
        rain[row : row + len(block.values), np.searchsorted(columns, block.columns)] = block.values
        row += len(block.values)
    return Steps(start, end, day, rain)


def _long_flags(days: Days, calendar: str) -> list[list[Flag]]:
    """For each place, its totals of several days."""
    long, flags = days.long, [list[Flag]() for _ in days.rain.T]
    first, last = (cf.dates_of(edge // DAY, calendar) for edge in (long.start + DAY / 2, long.end - DAY / 2))
    for k, column in zip(*np.nonzero(np.isfinite(long.rain) & ~np.isnat(first + (last - first))[:, None]), strict=True):
        words = say(
            "The file gives {rain:.1f} mm as the total of {days:.3g} days. That is not a day's rain, so these days "
            "are taken as missing.",
            rain=long.rain[k, column],
            days=long.length[k] / DAY,
        )
        flags[column].append(Flag.over("multi-day-total", words, first[k], last[k]))
    return flags


class Collector:
    """Takes files with `add`, and gives each record among them from `records`. What must be said goes to `notes`."""

    def __init__(self, answers: Answers, notes: list[str]) -> None:
        self._answers, self._notes, self._values, self._gridded = answers, notes, 0, False
        self._records: dict[tuple[Kind, int], list[Block]] = defaultdict(list)
        self._grids: dict[Any, Cells] = {}
        self._places: dict[Any, int] = {}
        self._last: tuple[Any, int] = (None, 0)
        self._first_asked: dict[Any, str] = {}

    def _ask(self, file: str, option: str, words: str, choices: Mapping[str, str]) -> str:
        """Files that leave the same thing open share the first one's answer."""
        return self._answers.ask(self._first_asked.setdefault((option, *choices), file), option, words, choices)

    def _choose(self, name: str, latitude: Array, longitude: Array, box: Box | None) -> Cells:
        key = latitude.shape, longitude.shape, hash(latitude.tobytes()), hash(longitude.tobytes())
        if key not in self._grids:
            self._grids[key] = choose_cells(name, latitude, longitude, box)
        return self._grids[key]

    def _number(self, block: Block) -> int:
        """The same for blocks of the same places."""
        if block.places is not self._last[0]:
            key = tuple(f"{place.id} {place.latitude:.3f} {place.longitude:.3f}" for place in block.places)
            self._last = block.places, self._places.setdefault(key, len(self._places))
        return self._last[1]

    def _check(self, block: Block, columns: Array) -> None:
        if len(columns) > limits.MAX_GAUGES:
            places = np.array([(block.places[k].latitude, block.places[k].longitude) for k in columns])
            raise too_many_cells(block.file, *places.T)

    def add(self, file: InputFile) -> None:
        """Read what is wanted of a file that starts with one of `MARKS`."""
        if file.content.startswith(TIFF_MARKS):
            found = read_geotiff(file, self._answers, self._ask, self._grids)
        else:
            found = read_netcdf(file, self._answers, self._ask, self._choose)
        blocks = []
        try:
            with closing(found):
                for block in found:
                    self._check(block, block.columns)
                    self._values += block.values.size
                    if self._values > limits.MAX_GAUGE_DAYS:
                        raise too_many_values(file.name)
                    blocks.append(block)
        except Ambiguous as error:
            if error.question.file == file.name:
                raise
            return
        if not any(len(block.values) for block in blocks):
            raise PluviscopeError(
                say(
                    "{name} has no step with both a time and a place. Check it, and the area (--box) if you gave one.",
                    name=file.name,
                )
            )
        for block in blocks:
            self._records[block.kind, self._number(block)] += [block] * bool(len(block.values))

    def records(self) -> Iterator[tuple[str, Callable[[], list[Piece]]]]:
        """The name of each record, and the function that turns it into whole days at each place."""
        for blocks in filter(None, self._records.values()):
            others = len({block.file for block in blocks}) - 1
            name = f"{blocks[0].file} (+{others:,})" if others else blocks[0].file
            yield name, partial(self._pieces, name, blocks)

    def described(self, source: Source) -> Source:
        """The source, marked if some of its gauges are cells."""
        return replace(source, gridded=True) if self._gridded else source

    def _unit(self, name: str, first: Block, steps: Steps) -> tuple[float, bool, str]:
        """As `cf.rain_unit`, and the unit as it is shown."""
        stated = first.kind.unit
        if unit := cf.rain_unit(stated):
            return *unit, stated
        about = (
            say("{name} gives its rain in '{stated}', which is no known unit.", name=name, stated=stated)
            if stated
            else say("{name} does not state its unit.", name=name)
        )
        if 0 < np.nanmax(steps.rain) < 0.5 and np.ptp(steps.day) > 30:
            raise PluviscopeError(
                f"{about} "
                + say(
                    "Its numbers are tiny, as metres or rates a second are. State the unit in the file, such as 'm' "
                    "or 'kg m-2 s-1'."
                )
            )
        usual = _USUAL_MM[0] <= np.nanmean(steps.rain) <= _USUAL_MM[1] and (steps.rain % 1 > 0).any()
        if usual and first.kind.format.startswith("GeoTIFF") and self._answers.given(first.file, "units") is None:
            return 1.0, False, "mm (assumed)"
        chosen = self._ask(first.file, "units", about, UNIT_CHOICES)
        return MM_PER_UNIT[chosen], False, chosen

    def _check_meaning(self, name: str, first: Block, step: float, is_rate: bool, days: Days) -> None:
        """Ask, or say so, where the values may cover only a part of their steps."""
        kind = first.kind
        if is_rate and "point" in kind.methods:
            if step > 6 * HOUR:
                raise PluviscopeError(
                    say("{name} holds the rate of rain at single moments, and not a total. Give totals.", name=name)
                )
            self._notes.append(
                say("{name} holds rates at single moments. Each is taken to last for its whole step.", name=name)
            )
        averaged, bare = kind.methods[-1:] == ("mean",), np.isnan(first.times.start).all() and "sum" not in kind.methods
        if is_rate or step <= HOUR or not (averaged or (kind.centre and bare)):
            return
        doubt = (
            say("{name} calls its amounts means, so each may be that of an hour and not of its whole step.", name=name)
            if averaged
            else say(
                "{name} does not say what time each amount covers, and in ERA5 it is only the hour before the stamp.",
                name=name,
            )
        )
        if np.nanmean(days.rain) < _USUAL_MM[0] or (kind.centre == "GRIB" and step < DAY - HOUR):
            words = f"{doubt} " + say(
                "Taken as whole totals, they come to {yearly:,.0f} mm a year. If that is too little, download every "
                "hour, or the daily sums. Are they whole totals?",
                yearly=365 * np.nanmean(days.rain),
            )
            if self._ask(first.file, "units", words, {"mm": say("Yes, each is the total of its whole step")}) != "mm":
                raise PluviscopeError(words)
        sentences = [doubt, say("They are taken as whole totals: check the yearly rain.")]
        if kind.centre == "GRIB":
            sentences.append(say("ERA5-Land's value at 00 UTC is that of the day before its date."))
        self._notes.append(" ".join(sentences))

    def _pieces(self, name: str, blocks: list[Block]) -> list[Piece]:
        first, kind = blocks[0], blocks[0].kind
        columns = np.unique(np.concatenate([block.columns for block in blocks]))
        self._check(first, columns)
        if not len(columns):
            if len(first.places) == 1:
                raise PluviscopeError(
                    say(
                        "{name} holds no readings at {place}: every value is missing.",
                        name=name,
                        place=first.places[0].id,
                    )
                )
            if self._answers.box:
                raise PluviscopeError(
                    say("{name} holds no readings at any place in the box: every value is missing.", name=name)
                )
            raise PluviscopeError(say("{name} holds no readings at any place: every value is missing.", name=name))
        steps = _steps(name, blocks, columns)
        factor, is_rate, unit = self._unit(name, first, steps)
        length = np.where(np.abs(steps.length - DAY) <= 1, DAY, steps.length)[:, None]
        np.multiply(steps.rain, factor * length / DAY if is_rate else factor, out=steps.rain, dtype=float)
        days = sum_days(name, steps, not is_rate, bool(kind.centre))
        if np.isfinite(days.rain).any() and not any("ERA5-Land" in note for note in days.notes):
            self._check_meaning(name, first, float(np.median(length)), is_rate, days)
        dates, flags = cf.dates_of(days.days, kind.calendar), _long_flags(days, kind.calendar)
        known, pieces, blank = ~np.isnat(dates), [], "missing" * kind.format.endswith(GRID)
        dropped = {say("a value outside the file's valid range"): sum(block.invalid for block in blocks)}
        for k, column in enumerate(columns.tolist()):
            rain = days.rain[known, k].astype(float).round(4)  # which undoes the error of single precision
            about = tuple(flags[k]), dropped if k == 0 else {}, first.places[column].id == stem(first.file)
            pieces.append(Piece(first.places[column], dates[known], rain, name, kind.format, unit, *about, blank=blank))
        self._notes += days.notes
        if kind.calendar in _CALENDARS:
            self._notes.append(say(_CALENDARS[kind.calendar], name=name))
        if kind.format.endswith(GRID):
            self._gridded = True
            self._notes.append(SMOOTHER)
            if len(dates) >= 365 and (dry := int((np.fmax.reduce(days.rain) == 0).sum())):
                self._notes.append(
                    say_n(
                        "{n:,} of the cells never has rain. Such cells count as dry; if 0 stands for the sea or for "
                        "no data there, leave them out, one by one on the Data page or with --box.",
                        "{n:,} of the cells never have rain. Such cells count as dry; if 0 stands for the sea or for "
                        "no data there, leave them out, one by one on the Data page or with --box.",
                        dry,
                    )
                )
        return pieces
