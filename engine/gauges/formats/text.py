"""Delimited text as people save it: any usual encoding, separator and decimal mark."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from engine.base.arrays import Array
from engine.base.errors import PluviscopeError
from engine.base.text import decode, plain
from engine.base.wording import say, say_n

_SEPARATORS = ",;\t|"
_LINES_ABOVE_HEADER = 60
_MISSING = {"na", "n/a", "#n/a", "#n/d", "nan", "null", "nulo", "none", "missing", "m", "s/d", "sd", "s/i", "nd", "n/d"}
_MISSING |= {"n.a.", "n.d.", "falha", "falta", "mq", "manquant", "fehlt", "no data", "sin dato", "sem dados", "x", "×"}
_MISSING |= {"acum"}  # AEMET's mark for a day whose rain is in a later total
_NOTHING = re.compile(
    r"t|tr\.?|trace?s?|traza|traço|ip|inap|spur|ttu|微量|nil|dry|seco|0[.,]0+ ?t|< ?0[.,]([012]|0\d)\d*"
)
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ '.,])\d{3}(?!\1)[.,]\d+")  # with thousands, where a decimal mark follows
_SUMMARIES = {"summe", "somme", "totale", "jumlah", "mittel", "moyenne", "max", "maximum", "min", "minimum"}
_SUMMARIES |= {"total", "totals", "totais", "totales", "sum", "soma", "suma", "mean", "average", "media", "promedio"}
_DATED = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d\d")  # marks a title such as "Date,2024-01-05"
_BLANK = re.compile(r"[-–—.·]*")
_NO_VALUE = re.compile(r"[-–—.·?*/]*")


@lru_cache(maxsize=2**14)  # files of one network spell the same few thousand amounts
def number(spelling: str) -> float | None:
    """A cell's value, with a point or a comma for its decimal mark. Blanks are NaN, a trace is 0, and text is None."""
    text = spelling.strip().lower().replace("−", "-")
    text = text[:-2].rstrip() if text.endswith("mm") and text[:1].isdigit() else text
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    return np.nan if text in _MISSING or _NO_VALUE.fullmatch(text) else 0.0 if _NOTHING.fullmatch(text) else None


def trimmed(cell: str) -> str:
    """A cell's text, without the apostrophe that keeps a spreadsheet from running it as a formula."""
    text = cell.strip()
    return text[1:] if text.startswith(("'-", "'=", "'+", "'@")) else text


Row = tuple[int, list[str]]
"""A line's number, and its cells."""


@dataclass(frozen=True)
class Table:
    """A file's header and the cells below it, with each row's line number for messages, and the lines around it."""

    name: str
    header: list[str]
    cells: Array
    lines: Array
    around: list[str]

    def error(self, row: int, problem: str) -> PluviscopeError:
        """An error that points at a row."""
        return PluviscopeError(
            say("{name}, line {line:d}: {problem:words}", name=self.name, line=self.lines[row], problem=problem)
        )

    @cached_property
    def labels(self) -> list[str]:
        """The headings in their plain form. Of one in two scripts, such as 年/Year, the Latin part counts."""
        return [plain(re.sub(r"^[^ -~]+/", "", heading)) for heading in self.header]

    def find(self, *spellings: str) -> int | None:
        """The column with the first of these plain headings that there is."""
        return next((self.labels.index(each) for each in spellings if each in self.labels), None)

    def column(self, *spellings: str) -> int:
        """The same, for a column that the format must have."""
        if (found := self.find(*spellings)) is None:
            raise PluviscopeError(
                say("{name} lacks the column '{column}'. Export it again, whole.", name=self.name, column=spellings[0])
            )
        return found

    def only(self, rows: Array) -> "Table":
        """Some of the rows."""
        return Table(self.name, self.header, self.cells[rows], self.lines[rows], self.around)

    def text(self, column: int) -> Array:
        """A column's trimmed cells."""
        codes, spellings = pd.factorize(self.cells[:, column])
        return np.array([trimmed(each) for each in spellings], dtype=object)[codes]

    def numbers(self, columns: int | Sequence[int]) -> Array:
        """One column or several as floats."""
        cells = self.cells.take(columns, axis=1)
        codes, spellings = pd.factorize(cells.ravel())
        values = list(map(number, spellings.tolist()))
        if None in values:
            row, column = divmod(int(np.argmax(codes == values.index(None))), cells[0:1].size)
            raise self.error(
                row,
                say(
                    "'{cell}' in column '{column}' is not a number. Write a plain decimal number, or leave the cell "
                    "empty if the value is missing.",
                    cell=spellings[values.index(None)].strip()[:40],
                    column=self.header[np.ravel(columns)[column]],
                ),
            )
        return np.array(values, dtype=float)[codes].reshape(cells.shape)

    def said_missing(self, columns: int | Sequence[int], values: Array) -> Array:
        """Which of these columns' `values` are missing by a word such as NA, and not by a blank or a dash."""
        marked = np.isnan(values)
        rows, within = np.nonzero(marked.reshape(len(marked), np.size(columns)))
        codes, spellings = pd.factorize(self.cells[rows, np.ravel(columns)[within]])
        marked[marked] = np.array([not _BLANK.fullmatch(each.strip()) for each in spellings], bool)[codes]
        return marked

    def is_words(self, column: int) -> bool:
        """Whether a column has text, and no number."""
        spellings = pd.unique(self.cells[:, column])
        return None in map(number, spellings) and not any(_NUMBER.fullmatch(each.strip()) for each in spellings)


def split(lines: Sequence[str], separator: str) -> list[list[str]]:
    """One row for each line; a quoted cell that runs over several leaves empty rows before its own."""
    if separator == " ":
        lines = [line.strip().replace("\t", " ") for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    for row in reader:
        rows += [[]] * (reader.line_num - 1 - len(rows)) + [row]
    return rows


def is_summary(row: Sequence[str]) -> bool:
    """Whether a row holds totals or means."""
    return plain(next((cell for cell in row if cell.strip()), "")) in _SUMMARIES


def _is_footer(row: list[str]) -> bool:
    """A line below a table: its totals, or words such as its source."""
    if is_summary(row):
        return True
    return not "".join(row[1:]).strip() and bool(re.match(r"[^\W\d]{3}.*[ :]|<", row[0]))


class Document:
    """A text file. `assumed` is whether it was read as Windows-1252 because it is not UTF-8."""

    def __init__(self, name: str, raw: bytes, sheet: str = "") -> None:
        self.name, self.sheet, (self.lines, self.assumed) = name, sheet, decode(name, raw)
        self._heads: dict[int, list[tuple[str, list[str]]]] = {}

    @property
    def top(self) -> range:
        """The lines among which a header is looked for."""
        return range(min(len(self.lines), _LINES_ABOVE_HEADER))

    def preview(self, rows: int = 5) -> tuple[str, ...]:
        """The first rows of numbers, under the line before them."""
        lines = [line.strip("\n")[:120].expandtabs(4) for line in self.lines[:400] if line.strip()]
        numbers = (len(re.findall(r"\d", line)) > max(len(re.findall(r"[^\W\d]", line)) / 2, 5) for line in lines)
        first = next((k for k, pair in enumerate(pairwise(numbers)) if all(pair)), 0)
        return tuple(lines[max(first - 1, 0) : first + rows])

    def splits(self, index: int) -> list[tuple[str, list[str]]]:
        """The ways to cut one line into two cells or more, the likeliest first."""
        if index not in self._heads:
            line, following = self.lines[index][:100_000], "".join(self.lines[index + 1 : index + 3])
            separators = [each for each in _SEPARATORS if each in line] or [" "]
            # A comma may be a decimal mark or part of a heading, so it comes last where the next lines have another.
            separators.sort(key=lambda each: (each in following, each != ",", line.count(each)), reverse=True)
            cuts = [(each, split([line], each)[0]) for each in separators]
            self._heads[index] = [(each, [cell.strip() for cell in cells]) for each, cells in cuts if len(cells) > 1]
        return self._heads[index]

    def find_header(self, is_header: Callable[[set[str]], object]) -> tuple[int, str] | None:
        """The first line whose plain cells satisfy `is_header`, and its separator. A title is not taken for one."""
        for index in self.top:
            for separator, cells in self.splits(index):
                if (
                    sum(map(bool, cells)) > 1
                    and not _DATED.match(cells[1])
                    and is_header({plain(cell) for cell in cells})
                ):
                    below = next((k for k in self.top[index + 1 :] if re.search(r"\w", self.lines[k])), None)
                    if below is None or separator != " " or len(dict(self.splits(below)).get(" ", ())) == len(cells):
                        return index, separator
        return None

    def table(self, is_header: Callable[[set[str]], object]) -> Table | None:
        """The table under the header that `find_header` finds."""
        found = self.find_header(is_header)
        return found and self.table_at(*found)

    def rows(self, first: int, end: int | None, separator: str) -> list[Row]:
        """The cells of some lines, each row with its line's number. Empty rows and comments are left out."""
        try:
            rows = enumerate(split(self.lines[first:end], separator), first + 1)
        except csv.Error as error:
            raise PluviscopeError(
                say("{name} is not valid CSV ({error}). Look for a quote left open.", name=self.name, error=error)
            ) from error
        return [
            (line, row)
            for line, row in rows
            if row and (row[0].strip() or "".join(row).strip()) and (row[0][:1] != "#" or line == first + 1)
        ]

    def table_at(self, index: int, separator: str) -> Table:
        """The table whose header is on a line."""
        (_, first), *body = self.rows(index, None, separator)
        body = [(line, row) for line, row in body if row != first]
        if len(body) > 1 and not re.search(r"\d", "".join(body[0][1])) and max(map(len, body[0][1])) < 16:
            del body[0]  # units
        while body and _is_footer(body[-1][1]):
            body.pop()
        return self.table_of([cell.strip() for cell in first], body, self.lines[:index])

    def table_of(self, header: list[str], body: list[Row], around: list[str]) -> Table:
        """A table of rows that are all as wide as their header."""
        while len(header) > 1 and not header[-1]:
            header = header[:-1]
        if not body:
            raise PluviscopeError(
                say("{name} has a header but no rows. Export it again with its data.", name=self.name)
            )
        width = len(header)
        for line, row in body:
            if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
                raise PluviscopeError(
                    say_n(
                        "{name}, line {line:d}: there is {n:d} cell, but the header has {width:d}. Give each row one "
                        "cell for each column; a missing value is an empty cell.",
                        "{name}, line {line:d}: there are {n:d} cells, but the header has {width:d}. Give each row "
                        "one cell for each column; a missing value is an empty cell.",
                        len(row),
                        name=self.name,
                        line=line,
                        width=width,
                    )
                )
        whole = chain.from_iterable(row if len(row) == width else row[:width] for _, row in body)
        cells = np.fromiter(whole, object, len(body) * width).reshape(len(body), width)
        return Table(self.name, header, cells, np.array([line for line, _ in body]), around)
