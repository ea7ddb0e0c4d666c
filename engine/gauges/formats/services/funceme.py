"""FUNCEME's files: a row for each month."""

import numpy as np
import pandas as pd

from engine.gauges.formats.dates import month_starts
from engine.gauges.formats.pieces import Answers, Piece, Place, month_rows, stem
from engine.gauges.formats.stations import degrees
from engine.gauges.formats.text import Document

_NO_SUCH_DAY, _MISSING = 888, 999


def read_funceme(document: Document, answers: Answers) -> list[Piece] | None:
    """A gauge's id is its file's name, which is FUNCEME's number; in a file of several gauges it is their name."""
    if (table := document.table(lambda headings: {"postos", "anos", "meses", "dia1"} <= headings)) is None:
        return None
    months = month_starts(table, *(table.numbers(table.column(name)) for name in ("anos", "meses")))
    rain = table.numbers([table.column(f"dia{day}") for day in range(1, 32)])
    rain[np.isin(rain, (_NO_SUCH_DAY, _MISSING))] = np.nan
    codes, names = pd.factorize(table.text(table.column("postos")) + ", " + table.text(table.column("municipios")))
    pieces = []
    for code, name in enumerate(names):
        rows = np.flatnonzero(codes == code)
        latitude, longitude = (degrees(table, table.column(axis), rows[0]) for axis in ("latitude", "longitude"))
        place = Place(stem(table.name) if len(names) == 1 else name, name, latitude, longitude)
        dates, values = month_rows(months[rows], rain[rows])
        piece = Piece(place, dates, values, table.name, "FUNCEME", named_by_file=len(names) == 1, blank="missing")
        pieces.append(piece.converted("mm"))
    return pieces
