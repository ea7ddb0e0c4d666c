"""Where a table's rows start and end, among titles, legends and footers."""

import re
from typing import NamedTuple

from engine.base.text import plain
from engine.gauges.formats import labels
from engine.gauges.formats.dates import MONTHS, looks_like_date
from engine.gauges.formats.text import Document, Row, is_summary, number, split

SEARCHED = 400  # lines, at either end of a file
_FARTHEST_HEADER = 8  # lines above the first row
_YEAR = r"(?:1[6-9]|2[0-3])\d\d"
_PARTS = re.compile(rf"(?:^| )(?:{_YEAR} (?:\d{{1,3}}|m) |(?:\d\d?|m) (?:\d\d?|m) {_YEAR} )")
_MOST_FIXED_CHARACTERS = 10**8


class Block(NamedTuple):
    """A run of rows from the line `first`. `header` is the line above it that names a date, if one does."""

    first: int
    separator: str
    header: int | None
    look: tuple[object, ...]  # what the blocks of one table have in common
    length: int = 1


def is_dated_header(headings: set[str]) -> bool:
    """Whether plain headings name the columns of a date."""
    year, *rest = (bool(headings.intersection(each)) for each in (labels.YEAR, labels.MONTH, labels.DAY_OF_YEAR))
    return bool(headings.intersection(labels.DATE)) or (year and any(rest))


def cut(document: Document, index: int, separator: str) -> list[str]:
    """One line's cells, without the marks of a comment."""
    line = re.sub(r"^\s*[#%]+ ?", "", document.lines[index][:100_000])
    if separator == " " and " (" in line and '"' not in line:  # a unit stays with its heading
        return re.findall(r"\([^)]*\)|\S+(?: \([^)]*\))?", line)
    return [cell.strip() for cell in next(iter(split([line], separator)), [])]


def is_filler(line: str) -> bool:
    """Whether a line is empty, or only a rule."""
    return not re.search(r"[^\W_]", line)


def _is_dated(cells: list[str]) -> bool:
    """Whether a row has a date: in one cell, or as numbers side by side."""
    start = " ".join("m" if plain(cell) in MONTHS else cell.removesuffix(".0") for cell in cells[:14])
    return any(map(looks_like_date, cells[:14])) or (len(cells) > 2 and bool(_PARTS.search(f"{start} ")))


def _is_header(cells: list[str], separator: str) -> bool:
    """A title such as "Date,2024-01-05" is none, and nor is a sentence that has the word day in it."""
    if any(map(looks_like_date, cells[:14])) or (separator == " " and any(cell[-1:] in ":=." for cell in cells)):
        return False
    return sum(map(bool, cells)) > 1 and is_dated_header({plain(cell) for cell in cells})


def _start(document: Document, index: int, header: tuple[int, str] | None) -> Block | None:
    """The block that starts on a line, if one does. Under a header, a row need only start with a digit."""
    line, cuts = document.lines[index], document.splits(index)
    if header and index - header[0] <= _FARTHEST_HEADER:
        cells, headings = cut(document, index, header[1]), cut(document, *header)
        alike = abs(len(cells) - len(headings)) <= 2 if header[1] == " " else len(cells) > 1 or not cuts
        formats = all(re.fullmatch(r"\d+[a-z]", cell) for cell in cells)  # such as the row of 5s, 20d and 14n of USGS
        if alike and not formats and (_is_dated(cells) or re.fullmatch(r"\d[^\s:]*", next(filter(None, cells), ""))):
            return Block(index, header[1], header[0], (header[1], *headings))
    if cuts and not line.startswith("#") and _is_dated(cells := cuts[0][1]):
        return Block(index, cuts[0][0], None, (cuts[0][0], len(cells), *map(looks_like_date, cells[:14])))
    return None


def _blocks(document: Document) -> list[Block]:
    blocks: list[Block] = []
    header: tuple[int, str] | None = None
    running = False
    for index, line in enumerate(document.lines[:SEARCHED]):
        if is_filler(line) or (running and line.startswith("#")):
            continue
        if running and _is_dated(cut(document, index, blocks[-1].separator)):
            blocks[-1] = blocks[-1]._replace(length=blocks[-1].length + 1)
        elif named := [each for each, _ in document.splits(index) if _is_header(cut(document, index, each), each)]:
            header, running = (index, named[0]), False
        elif running := (block := _start(document, index, header)) is not None:
            blocks, header = [*blocks, block], None  # type: ignore[list-item]
    return blocks


def find_block(document: Document) -> Block | None:
    """The longest run of dated rows near the top; or an earlier one, if the two are parts of one table."""
    if not (blocks := _blocks(document)):
        return None
    best = max(blocks, key=lambda block: (block.length + 3 * (block.header is not None), block.first))

    def begins_it(block: Block) -> bool:
        headed = best.header is None and block.header is not None and block.separator == best.separator
        return block.look == best.look or (headed and len(block.look) - 1 == best.look[1])

    return next(filter(begins_it, blocks))


def _is_last_row(line: str, cells: list[str], separator: str) -> bool:
    """A row whose date is cut off or mistyped counts too, so that it is refused and not dropped as a footer."""
    filled = [cell for cell in cells if cell]
    if not filled or line.startswith("#") or is_summary(cells) or filled[0].endswith(":"):
        return False
    if separator == " " and sum(number(cell) is None for cell in filled) > max(len(filled) / 2, 2):
        return False
    if re.fullmatch(r"\d[\d\W]*", filled[0]):
        return _is_dated(cells) or "-" in filled[0] or any(number(cell) is not None for cell in filled[1:])
    return _is_dated(cells) and (len(filled) > 2 or looks_like_date(filled[0]))


def _by_position(document: Document, body: list[Row]) -> list[Row]:
    """Rows of differing widths, cut where all their lines have a space, if that leaves one word to a cell."""
    lines = [document.lines[line - 1].rstrip().expandtabs() for line, _ in body]
    if len(lines) * max(map(len, lines)) > _MOST_FIXED_CHARACTERS:
        return body
    used = bytearray(max(map(len, lines)))
    for start, end in {found.span() for line in lines for found in re.finditer(r"\S+", line)}:
        used[start:end] = b"\1" * (end - start)
    spans = [found.span() for found in re.finditer(b"\1+", used)]
    rows = [[line[start:end].strip() for start, end in spans] for line in lines]
    if len(spans) != max(len(row) for _, row in body) or any(" " in cell for row in rows for cell in row):
        return body
    return [(line, row) for (line, _), row in zip(body, rows, strict=True)]


def find_rows(document: Document, block: Block) -> tuple[list[Row], list[str]]:
    """The rows from a block's first to the file's last that is dated, without totals; and the lines below them."""
    lines, end = document.lines, len(document.lines)
    while end > max(block.first + 1, len(lines) - SEARCHED):
        if _is_last_row(lines[end - 1], cut(document, end - 1, block.separator), block.separator):
            break
        end -= 1
    repeated = {line.strip() for line in lines[max(block.first - _FARTHEST_HEADER, 0) : block.first]}
    body = [
        (line, row)
        for line, row in document.rows(block.first, end, block.separator)
        if row[0][:1].isdigit()
        or not (is_summary(row) or is_filler("".join(row)) or lines[line - 1].strip() in repeated)
    ]
    if block.separator == " " and len({len(row) for _, row in body}) > 1:
        body = _by_position(document, body)
    return body, lines[end:]
