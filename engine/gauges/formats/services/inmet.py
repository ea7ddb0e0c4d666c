"""INMET's files: BDMEP in its new and old layouts, and the yearly files of hourly readings."""

import re
from functools import partial

import numpy as np

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats.dates import monthly, read_dates
from engine.gauges.formats.labels import is_rain
from engine.gauges.formats.pieces import Answers, Piece, Place, elevation, stem
from engine.gauges.formats.text import Document, Table, number

_RAIN_DAY_ENDS = 12  # UTC


def _is_header(headings: set[str]) -> bool:
    return "datamedicao" in headings or {"data", "horautc"} <= headings or {"data", "hora"} <= headings


def _block(table_above: list[str]) -> dict[str, str]:
    """The lines of `key: value` above the table. Some files have ? for accented letters."""
    pairs = (line.replace('"', "").partition(":") for line in table_above)
    return {
        re.sub(r"^esta.{0,2}o$", "estacao", plain(key)): value.strip(" ;,\t|\n") for key, _, value in pairs if value
    }


def _place(table: Table, block: dict[str, str]) -> Place:
    name, _, code = block.get("nome", block.get("estacao", "")).partition("(OMM:")
    station = block.get("codigoestacao") or block.get("codigo") or code.strip(" )") or stem(table.name)
    latitude, longitude, height = (number(block.get(key, "")) for key in ("latitude", "longitude", "altitude"))
    known = [np.nan if value is None else value for value in (latitude, longitude)]
    return Place(station, name.strip(), known[0], known[1], elevation(height))


def _hours(table: Table, column: int) -> Array:
    cells = table.text(column)
    hours = {cell: re.fullmatch(r"(\d\d?)(?::?00)?(?::00)?(?: UTC)?", cell) for cell in set(cells)}
    for cell, found in hours.items():
        if found is None or int(found[1]) > 24:
            raise table.error(
                int(np.argmax(cells == cell)), say("'{cell}' is not a whole hour. Write it as 1200.", cell=cell[:20])
            )
    whole = {
        cell: int(cell) // 100 if cell.isdigit() and len(cell) == 3 else int(f[1]) for cell, f in hours.items() if f
    }
    return np.array([whole[cell] for cell in cells])


def read_inmet(document: Document, answers: Answers) -> list[Piece] | None:
    """The gauge of one file. Hourly readings stay hourly until a gauge's years have been joined."""
    found = document.find_header(_is_header)
    block = _block(document.lines[: found[0]]) if found else {}
    if found is None or "latitude" not in block or not block.keys() & {"codigoestacao", "codigo", "estacao", "nome"}:
        return None
    if plain(block.get("periodicidadedamedicao", "")) == "mensal":
        raise monthly(document.name)
    table = document.table_at(*found)
    column = next((k for k, heading in enumerate(table.header) if is_rain(heading)), None)
    if column is None:
        raise PluviscopeError(
            say("{name} has no rain column. Export it again with 'Precipitação total' ticked.", name=table.name)
        )
    old = table.labels[0] == "estacao"
    dates = read_dates(
        table, table.column("datamedicao", "data"), None if old else partial(answers.date_order, table.name)
    )
    rain, place, hour = table.numbers(column), _place(table, block), table.find("horautc", "horamedicao", "hora")
    if hour is None:
        piece = Piece(place, dates, rain, table.name, "INMET BDMEP")
    elif old:
        noon = _hours(table, hour) == _RAIN_DAY_ENDS
        if not noon.any() and len(dates) > 2:
            raise monthly(table.name)
        piece = Piece(place, dates[noon], rain[noon], table.name, say("INMET BDMEP, old layout"))
    else:
        times = dates.astype("datetime64[h]") + _hours(table, hour)
        piece = Piece(place, times, rain, table.name, "INMET hourly", later_by_hours=23 - _RAIN_DAY_ENDS)
    return [piece.converted("mm")]
