"""Whose readings each row and each column of a table holds."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError, listing
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.pieces import Place, by_station, elevation, stem
from engine.gauges.formats.stations import angle, place_on_row
from engine.gauges.formats.tables.columns import heading_id
from engine.gauges.formats.tables.layout import Layout
from engine.gauges.formats.tables.surroundings import Surroundings
from engine.gauges.formats.tables.timing import Timing
from engine.gauges.formats.text import Table, number

_FIRST_COLUMNS = 12
_VAGUE = ("id", "code", "codigo")  # a column so named may as well hold a code of each reading


class Owner(NamedTuple):
    """A gauge and its rows. `by_file` is whether it has only its file's name for an id."""

    place: Place
    rows: Array
    by_file: bool = False


def only_rain(table: Table) -> tuple[Table, str]:
    """Without the rows of other elements, and without an id that only counts the rows; and the element that is left."""
    header, element = list(table.header), ""
    if (key := table.find("id")) is not None and len(set(table.text(key))) == len(table.cells) > 2:
        others = table.find(*labels.DATE)
        header[key] = "" if others is None or len(set(table.text(others))) > 1 else header[key]
    if (key := table.find(*labels.ELEMENT)) is not None and table.is_words(key):
        elements, header[key] = table.text(key), ""
        rain = [each for each in set(elements) if labels.is_rain(each)]
        if len(rain) != 1:
            raise PluviscopeError(
                say(
                    "{name} must hold one element of rain; it has {names:list}.",
                    name=table.name,
                    names=listing(sorted(set(elements))),
                )
            )
        table, element = table.only(elements == rain[0]), rain[0]
    return replace(table, header=header), element


def station_column(timing: Timing, around: Surroundings) -> int | None:
    """The column of gauges: by its heading, or else as the one text that tells rows of the same time apart."""
    table = timing.table
    stamps = pd.factorize(timing.days + timing.clocks)[0]
    names = [*labels.ID, *filter(labels.is_station_id, table.labels), *labels.NAME]
    for key in (table.labels.index(name) for name in names if name in table.labels):
        if table.labels[key] not in _VAGUE or len(stamps) > stamps.max(initial=0) + 1:
            return key
        codes = pd.factorize(table.text(key))[0]
        if (
            not around.place.id
            and np.count_nonzero(np.diff(codes)) == codes.max(initial=0)
            and (key < min(timing.used) or not codes.any())
        ):
            return key
    if len(stamps) < 1.2 * (stamps.max(initial=0) + 1):
        return None
    for k in (k for k in range(min(len(table.header), _FIRST_COLUMNS)) if k not in timing.used):
        codes, found = pd.factorize(table.text(k))
        is_text = table.is_words(k) or all(re.fullmatch(r"\d{5,}", name) for name in found)
        is_element = any(labels.is_rain(name) or labels.is_other_weather(name) for name in found)
        if (
            is_text
            and not is_element
            and "" not in found
            and len(pd.unique(stamps * len(found) + codes)) > 0.99 * len(stamps)
        ):
            return k
    return None


def _filled_in(place: Place, other: Place) -> Place:
    """A place, with what it lacks from another account of it."""
    where = place if np.isfinite(place.latitude + place.longitude) else other
    covariates = {**other.covariates, **place.covariates}
    return Place(place.id, place.name or other.name, where.latitude, where.longitude, covariates)


def _first_place(table: Table, station: str, rows: Array) -> Place:
    """From a gauge's first row, or from its last if the first has no coordinates."""
    return _filled_in(place_on_row(table, station, rows[0]), place_on_row(table, station, rows[-1]))


def row_owners(table: Table, key: int | None, around: Surroundings) -> list[Owner]:
    """Each gauge of a table with one column of rain. Without a column of gauges, their coordinates tell them apart."""
    axes = [k for k in (table.find(*labels.LATITUDE), table.find(*labels.LONGITUDE)) if k is not None]
    if key is None and len(axes) == 2:
        spots = table.text(axes[0]) + " " + table.text(axes[1])
        if 1 < len(set(spots)) <= len(spots) / 2:
            table = replace(table, header=[*table.header, ""], cells=np.column_stack([table.cells, spots]))
            key = len(table.header) - 1
    if key is None:
        place = _first_place(table, around.place.id or stem(table.name), np.arange(len(table.cells)))
        return [Owner(_filled_in(place, around.place), np.arange(len(table.cells)), not around.place.id)]
    groups, listed = list(by_station(table, key)), {place.id: place for place in around.listed}
    alone = around.place if len(groups) == 1 else Place("")
    return [Owner(_filled_in(_first_place(table, name, rows), listed.get(name, alone)), rows) for name, rows in groups]


def _column_owner(layout: Layout, column: int, heading: str, alone: Place) -> Place:
    """The gauge of one column, as the rows above it describe it. `alone` is what the titles say of an only gauge."""
    said = {about: cells[column] for about, cells in layout.across.items() if column < len(cells)}
    latitude, longitude = (angle(said.get(axis, "")) for axis in ("latitude", "longitude"))
    if latitude is None or longitude is None:
        raise PluviscopeError(
            say(
                "In {name}, the coordinates above '{heading}' are not degrees. Write -4.25.",
                name=layout.table.name,
                heading=heading,
            )
        )
    if re.fullmatch(r"column \d+", heading) or labels.is_rain(heading):
        numbered = f"{stem(layout.table.name)}-{column}" if len(layout.table.header) > 2 else stem(layout.table.name)
        heading = said.get("id") or said.get("name") or numbered
    place = Place(heading, said.get("name", ""), latitude, longitude, elevation(number(said.get("elevation", ""))))
    return _filled_in(place, alone)


def column_owners(layout: Layout, table: Table, columns: list[int], around: Surroundings) -> list[Owner]:
    """The gauge of each column; none if the only column has no name of its own, and so is the file's gauge."""
    only = len(columns) == 1
    if only and not layout.across and (not layout.headed or around.place.id or around.place.name):
        return []
    places = [
        _column_owner(layout, k, heading_id(table.header[k]), around.place if only else Place("")) for k in columns
    ]
    if repeated := [station for station, count in Counter(place.id for place in places).items() if count > 1]:
        raise PluviscopeError(
            say(
                "{name} has more than one column for {names:list}. Keep one for each.",
                name=table.name,
                names=listing(repeated),
            )
        )
    return [Owner(place, np.arange(len(table.cells))) for place in places]
