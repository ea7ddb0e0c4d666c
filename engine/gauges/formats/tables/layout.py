"""What heads a table's columns: a header, rows of units, and rows of each column's name and coordinates."""

import re
from collections import Counter
from dataclasses import dataclass, field

from engine.base.errors import PluviscopeError
from engine.base.text import plain
from engine.base.wording import say
from engine.gauges.formats import labels
from engine.gauges.formats.dates import looks_like_date
from engine.gauges.formats.tables.extent import SEARCHED, Block, cut, find_block, find_rows, is_dated_header, is_filler
from engine.gauges.formats.text import Document, Row, Table, number

_MOST_ROWS_ABOVE = 12
_ABOUT_COLUMNS = {
    **dict.fromkeys(labels.LATITUDE, "latitude"),
    **dict.fromkeys(labels.LONGITUDE, "longitude"),
    **dict.fromkeys(labels.ELEVATION, "elevation"),
    **dict.fromkeys((*labels.NAME, "names"), "name"),
    **dict.fromkeys((*labels.ID, "stations"), "id"),
}


@dataclass(frozen=True)
class Layout:
    """A table. `across` has what rows above it say of each column: its id, name, latitude, longitude or elevation.

    Unless it is `headed`, its columns are only numbered. `shape` names any arrangement but a row for each reading.
    """

    table: Table
    headed: bool = True
    across: dict[str, list[str]] = field(default_factory=dict)
    shape: str = ""


def about_columns(label: str) -> str | None:
    """What a row tells of each column, if its first cell is such as LON or DAILY/LAT."""
    if re.search(r"[:=]\s*\S", label):  # the line holds a value of its own
        return None
    return _ABOUT_COLUMNS.get(plain(label)) or _ABOUT_COLUMNS.get(plain(label.rpartition("/")[2]))


def _aligned(document: Document, index: int, separator: str, width: int) -> list[str]:
    """A row of the header, as wide as the table if dropping empty cells or keeping words together makes it so."""
    cells, text = cut(document, index, separator), document.lines[index].strip(" #%\n")
    other = {"\t": [cell for cell in cells if cell], " ": re.split(r"\s{2,}", text)}.get(separator, [])
    return other if len(other) == width != len(cells) else cells


def _unit_in(cell: str) -> str:
    """The cell in brackets, if it is a unit of rain and no more."""
    unit = f"({cell.strip('()[] ')})"
    return unit if len(cell) < 16 and labels.stated_unit(unit) and not labels.speaks_of_rain(cell) else ""


def _is_units(cells: list[str]) -> bool:
    return any(re.fullmatch(r"[(\[]?(0[.,]1 ?)?(mm|cm|in|inch|inches|°[CF])[)\]]?", cell) for cell in cells[1:])


def _head(
    document: Document, block: Block, width: int, dated_first: bool
) -> tuple[list[list[str]], dict[str, list[str]], int]:
    """The rows of the header from the top down, the rows about each column, and the line on which they all begin."""
    rows: list[list[str]] = []
    across: dict[str, list[str]] = {}
    top, lines = block.first, range(block.first - 1, max(block.first - 3 * _MOST_ROWS_ABOVE, -1), -1)
    for index in [k for k in lines if not is_filler(document.lines[k])][:_MOST_ROWS_ABOVE]:
        cells = _aligned(document, index, block.separator, width)
        fits = len(cells) >= width and not any(cells[width + 1 :]) and cells[1][:1] not in ("=", ":")
        about = about_columns(cells[0]) if cells and dated_first and fits and index != block.header else None
        if about and about not in across:
            across[about] = cells[:width]
        elif block.header is not None and index >= block.header:
            rows.insert(0, cells)
        elif block.header is None and (not rows or _is_units(rows[0])) and not across.keys() & {"id", "name"}:
            is_title = re.search(r":\s", document.lines[index]) or any(map(looks_like_date, cells))
            if (
                is_title
                or len(cells) < max(width - 1, 2)
                or sum(map(bool, cells)) < width - 1
                or any(cells[width + 1 :])
            ):
                break
            rows.insert(0, cells)
        else:
            break
        top = index
    return rows, across, top


def _merged(rows: list[list[str]], width: int) -> list[str]:
    """One heading for each column. Lower rows add units, and whatever tells like headings apart.

    If just one of several like headings has nothing under it, the others hold remarks on it, and lose their heading.
    """
    unnamed_first = len(rows[0]) == width - 1 and not is_dated_header({plain(cell) for cell in rows[0]})
    header = [""] * unnamed_first + rows[0]
    units, below = [""] * len(header), [""] * len(header)
    for row in rows[1:]:
        filled = row[: max((k + 1 for k, cell in enumerate(row) if cell), default=0)]
        row = filled[-len(header) :] if len(filled) > len(header) else row
        for k, cell in enumerate(row[: len(header)] if len(row) >= width else ()):
            units[k] = _unit_in(cell) or units[k]
            below[k] += f" {cell}" * (bool(cell) and not _unit_in(cell))
    counts, bare = Counter(header), Counter(top for top, rest in zip(header, below, strict=True) if not rest)

    def heading(top: str, rest: str, unit: str) -> str:
        if top and counts[top] > 1 and rest and bare[top] == 1:
            return ""
        words = top + rest * (not top or counts[top] > 1)
        return f"{words} {unit}".strip() if words else ""

    return list(map(heading, header, below, units))


def _evened(header: list[str], body: list[Row], width: int) -> tuple[list[str], list[Row]]:
    """Without the notes that some services write beside the first rows, and with empty cells after a lone date."""
    beside = [cell for _, row in body[:SEARCHED] for cell in row[width:] if cell.strip()]
    if "" in header[width - 1 : width + 1] and len(header) > width and all(number(cell) is None for cell in beside):
        return header[:width], [(line, row[:width]) for line, row in body]
    lone = [""] * (len(header) - 1)
    return header, [(line, row + lone if len(row) == 1 and looks_like_date(row[0]) else row) for line, row in body]


def _with_clocks(body: list[Row]) -> list[Row]:
    """Where spaces separate cells, a date and its time of day are put back into one."""
    first = body[0][1]
    pairs = (k for k in range(len(first) - 1) if looks_like_date(first[k]) and re.match(r"\d\d?:\d\d", first[k + 1]))
    if (k := next(pairs, None)) is None:
        return body
    return [(line, [*row[:k], " ".join(row[k : k + 2]), *row[k + 2 :]]) for line, row in body]


def find_layout(document: Document) -> Layout | None:
    """The table of dated rows in a file, if it has one."""
    if (block := find_block(document)) is None:
        found = document.find_header(is_dated_header)
        return found and Layout(document.table_at(*found))
    body, below = find_rows(document, block)
    if not body:
        raise PluviscopeError(say("{name} has no rows of readings. Export it again with its data.", name=document.name))
    if block.separator == " " and (block.header is None or len(cut(document, block.header, " ")) != len(body[0][1])):
        body = _with_clocks(body)
    widths = Counter(len(row) for _, row in body[:SEARCHED] if len(row) > 1) or Counter([2])
    width = max(widths, key=lambda each: (widths[each], each))
    ends_empty = width > 2 and not any(row[width - 1 :][:1] not in ([], [""]) for _, row in body[:SEARCHED])
    rows, across, top = _head(document, block, width - ends_empty, looks_like_date(body[0][1][0]))
    if rows:
        header = _merged(rows, width - ends_empty)
        header[-1] = header[-1] or " " * bool(rows[0][-1])  # a column that lost its heading is still there
        for k in range(max(k for k, cell in enumerate(header) if cell or not k) + 1, min(len(header), width)):
            header[k] = f"column {k + 1}" * any("".join(row[k : k + 1]).strip() for _, row in body[:SEARCHED])
    else:
        numbered = [f"column {k + 1}" for k in range(width - ends_empty)]
        header = ["date", *(across.get("id") or across.get("name") or numbered)[1:]] if across else numbered
    table = document.table_of(*_evened(header, body, width), [*document.lines[:top], *below])
    return Layout(table, bool(rows or across), across)
