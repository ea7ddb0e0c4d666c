"""ECA&D's daily series, in tenths of a millimetre."""

import re

import numpy as np

from engine.base.errors import PluviscopeError
from engine.gauges.formats.dates import read_dates
from engine.gauges.formats.pieces import Answers, Piece, Place, by_station, stem
from engine.gauges.formats.text import Document

_ABOUT = re.compile(r"series of station (.*?)\s*\(STAID:\s*(\d+)", re.IGNORECASE)


def read_ecad(document: Document, answers: Answers) -> list[Piece] | None:
    """Only readings of quality 0 are kept."""
    if (table := document.table(lambda headings: "date" in headings and headings & {"souid", "qrr"})) is None:
        return None
    if table.find("rr") is None:
        raise PluviscopeError(f"{table.name} has no rain column. Download ECA&D's precipitation series, RR.")
    dates = read_dates(table, table.column("date"), lambda example: answers.date_order(table.name, example))
    rain, quality = table.numbers(table.column("rr")), table.numbers(table.column("qrr"))
    about, in_name = _ABOUT.search("".join(table.above)), re.search(r"STAID0*(\d+)", table.name)
    name, station = about.groups() if about else ("", in_name[1] if in_name else stem(table.name))
    groups = [(station, np.arange(len(rain)))] if (column := table.find("staid")) is None else by_station(table, column)
    return [
        Piece(Place(station, name), dates[rows], rain[rows], table.name, "ECA&D")
        .converted("tenth-mm")
        .without(quality[rows] != 0, "ECA&D's mark for a suspect or missing reading")
        for station, rows in groups
    ]
