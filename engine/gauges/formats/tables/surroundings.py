"""What the lines around a table say: the gauge's name and place, what a column holds, its unit, and missing codes."""

import re
from contextlib import suppress
from functools import cached_property

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import Place, elevation
from engine.gauges.formats.stations import angle, place_on_row
from engine.gauges.formats.text import Table, number, split

_MOST_LINES = 600
_MARKS = r"[:=;\t|]"
_PART = r" ?\d+(?:[.,]\d+)?"
_VALUE = rf"[-+−]?[NSEW]?{_PART}(?: ?[°º:]{_PART}(?: ?['′’:]{_PART})?)?[°º'′’\"″” ]*(?:[NSEWO]\w*)?"
_SPACED = r"\d{1,3}(?: +\d\d?(?:\.\d+)?){1,2} *[NSEW]\b"  # such as 51 58 N
_LABELLED = re.compile(rf"([^\W\d_]+)\.? *([(\[][^)\]]*[)\]])?[\s:=;,|\"]*({_SPACED}|{_VALUE})( *\d)?")
_NEGATIVE_SIDE = re.compile(r"[(\[] ?(°|deg\w* )?(s|w|south|west|sur|sul|oeste|ouest) ?[)\]]", re.IGNORECASE)
_SAYS_MISSING = re.compile(
    r"missing|no ?data|not (measured|available|recorded)|unavailable|fill.?value|sin dato|sem dado|falha|falta|ausen"
    r"|manquant|fehl|ontbre|mancant|tidak",
    re.IGNORECASE,
)
_CODE = re.compile(r"(?<![\d.,])(-\d+(?:[.,]\d+)?|[89]{3,}(?:[.,][089]+)?|99[.,]9+)(?![\d/-])")
_AXES = {"latitude": labels.LATITUDE, "longitude": labels.LONGITUDE, "elevation": labels.ELEVATION}


class Surroundings:
    """The titles above a table and the notes below it."""

    def __init__(self, table: Table) -> None:
        self._name = table.name
        self._lines = [line[:1000].strip(" #%@!\t\n") for line in table.around[:_MOST_LINES] if line.strip()]

    @cached_property
    def _pairs(self) -> dict[str, str]:
        """The lines that give a key, a mark and a value, by the key's plain form."""
        pairs: dict[str, str] = {}
        for line in self._lines:
            parts = re.split(rf"\s*{_MARKS}[\s:=]*|\s{{2,}}|,", line.replace('"', "").strip(",;| "), maxsplit=1)
            if len(parts) == 2 and len(parts[0]) < 40:
                pairs.setdefault(plain(parts[0]), parts[1].strip(",;|\t "))
        return pairs

    def meaning(self, heading: str) -> str:
        """What a legend says of a column; empty if nothing."""
        return self._pairs.get(plain(heading), "")

    def units(self, alone: bool) -> set[str]:
        """The units that lines on rain or on units name. If the table holds rain `alone`, any line may name one."""
        named = {}
        for line in self._lines:
            text = re.sub(r"(?i)\bin\W*$|dd.mm|mm.dd|yy.mm|hh.?mm|\bMM\b ?=|[(\[]m[)\]]", "", line)
            if (unit := labels.stated_unit(text)) and not labels.is_other_weather(line):
                named[line] = unit
        own = [line for line in named if labels.speaks_of_rain(line) or plain(line).startswith(labels.UNIT)]
        return {named[line] for line in own or (named if alone else ())}

    @cached_property
    def missing_codes(self) -> list[float]:
        """The negative numbers, and those of eights and nines, on lines that speak of missing values."""
        lines = [line for line in self._lines if _SAYS_MISSING.search(line)]
        return [float(code.replace(",", ".")) for line in lines for code in _CODE.findall(line)]

    @cached_property
    def listed(self) -> list[Place]:
        """The places in a small table of their own, with a header of latitude and longitude and a row for each."""
        for index, line in enumerate(self._lines):
            separator = next((mark for mark in ";\t|," if mark in line), " ")
            header, *below = split(self._lines[index : index + _MOST_LINES // 2], separator)
            if not ({*map(plain, header)} & {*labels.LATITUDE} and {*map(plain, header)} & {*labels.LONGITUDE}):
                continue
            places = []
            for row in below:
                cells = [*row[: len(header) - 1], " ".join(row[len(header) - 1 :])]
                table = Table(self._name, header, np.array([cells], object), np.zeros(1, int), [])
                key, place = table.find(*labels.ID), None
                with suppress(PluviscopeError, IndexError):
                    place = place_on_row(table, "" if key is None else cells[key].strip(" :"), 0)
                if place is None or np.isnan(place.latitude + place.longitude):
                    break
                places.append(place)
            return places
        return []

    @cached_property
    def _coordinates(self) -> dict[str, float]:
        """Each of latitude, longitude and elevation that the lines give one value for."""
        found: dict[str, set[float | None]] = {axis: set() for axis in _AXES}
        for line in self._lines:
            commas_part = re.search(r",\S*\.\d|\.\d+,", line)  # cells, so they are no decimal marks
            for label, aside, value, more in _LABELLED.findall(line.replace(",", " , ") if commas_part else line):
                for axis in (axis for axis, names in _AXES.items() if plain(label) in names and not more):
                    value = re.sub(
                        r"(?i)([NSEWO])(outh|orth|ast|est|ur|ul|orte|ste|este|uest)$|\B[NSEWO]\w+$", r"\1", value
                    )
                    if axis == "elevation":
                        feet = re.search(r"(?i)\b(ft|feet)\b", line)
                        size = number(re.sub(r"[^\d.,+-]", "", value))
                        found[axis].add(size and size * (0.3048 if feet else 1))
                    elif (size := angle(re.sub(r" [NSEWO]\w+$", "", value.strip()))) is not None:
                        found[axis].add(-abs(size) if _NEGATIVE_SIDE.match(aside) else size)
        return {
            axis: value for axis, values in found.items() if len(values) == 1 for value in values if value is not None
        }

    def _named(self, names: tuple[str, ...]) -> str:
        value = next((self._pairs[name] for name in names if name in self._pairs), "")
        is_heading = bool(re.search(r"[;|\t]", value)) or plain(value.partition(",")[0]) in labels.CONTEXT
        return "" if is_heading or len(value) > 80 else value

    @cached_property
    def place(self) -> Place:
        """The file's one gauge. Its id and name are empty, and its coordinates NaN, where nothing is said."""
        station, name, known = self._named(labels.ID), self._named(labels.NAME), self._coordinates
        if len({(place.latitude, place.longitude) for place in self.listed}) == 1:
            only = self.listed[0]
            return Place(station, name or only.name, only.latitude, only.longitude, only.covariates)
        if {"latitude", "longitude"} <= known.keys():
            return Place(station, name, known["latitude"], known["longitude"], elevation(known.get("elevation")))
        return Place(station, name)
