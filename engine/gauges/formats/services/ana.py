"""ANA HidroWeb's rain files: a row for each month and level of consistency, and no coordinates."""

import numpy as np

from engine.base.errors import PluviscopeError
from engine.base.wording import say
from engine.gauges.formats.dates import read_dates
from engine.gauges.formats.pieces import Answers, Piece, Place, by_station, month_rows
from engine.gauges.formats.text import Document

_ACCUMULATED = 4


def read_ana(document: Document, answers: Answers) -> list[Piece] | None:
    """A month's row at level 2 replaces its row at level 1. A total of several days is taken as missing."""
    if (table := document.table(lambda headings: {"estacaocodigo", "nivelconsistencia"} <= headings)) is None:
        return None
    if table.find("chuva01") is None:
        raise PluviscopeError(
            say("{name} has no rain columns: it holds levels or flows. Download 'Chuvas' instead.", name=table.name)
        )
    months = read_dates(table, table.column("data")).astype("datetime64[M]")
    level = np.nan_to_num(table.numbers(table.column("nivelconsistencia")))
    rain, status = (
        table.numbers([table.column(f"chuva{day:02d}{part}") for day in range(1, 32)]) for part in ("", "status")
    )
    pieces = []
    for station, rows in by_station(table, table.column("estacaocodigo")):
        rows = rows[(level[rows] == 2) | ~np.isin(months[rows], months[rows][level[rows] == 2])]
        dates, values, marks = month_rows(months[rows], rain[rows], status[rows])
        piece = Piece(Place(station), dates, values, table.name, "ANA HidroWeb").converted("mm")
        pieces.append(piece.without_totals(np.where(marks == _ACCUMULATED, 2, 1), "ANA"))
    return pieces
