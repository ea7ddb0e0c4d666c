"""Delimited text as people save it: any usual encoding, separator, decimal mark and date spelling."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.errors import PluviscopeError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how "surrogateescape" marks a byte
_SEPARATORS = ",;\t|"
_LINES_ABOVE_HEADER = 30
_BLANKS = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "---", "–", "—", "?", "missing"])
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_TIME_OF_DAY = re.compile(r"[T ]\s*\d{1,2}:\d\d.*$")
_DATE_FORMATS = ("%Y-%m-%d", "%Y%m%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%b-%Y", "%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y")


def plain(label: str) -> str:
    """A header in lower case, without accents, punctuation or a unit in brackets."""
    letters = unicodedata.normalize("NFKD", re.sub(r"[(\[].*", "", label)).casefold()
    return re.sub(r"[^a-z0-9]", "", letters)


@dataclass(frozen=True)
class Table:
    """A file's header and the trimmed cells below it, with each row's line number for messages."""

    name: str
    header: list[str]
    cells: Array
    lines: list[int]
    notes: tuple[str, ...]

    def error(self, row: int, problem: str) -> PluviscopeError:
        """An error that points at a row."""
        return PluviscopeError(f"{self.name}, line {self.lines[row]}: {problem}")

    def numbers(self, column: int) -> Array:
        """A column as floats, with a point or a comma for the decimal mark. Blanks and words like NA are NaN."""
        codes, spellings = pd.factorize(self.cells[:, column])
        values = np.full(len(spellings), np.nan)
        for code, spelling in enumerate(spellings):
            text = spelling.lower().replace("−", "-")
            if _NUMBER.fullmatch(text):
                values[code] = float(text.replace(",", "."))
            elif text not in _BLANKS:
                raise self.error(
                    int(np.argmax(codes == code)),
                    f"'{spelling[:40]}' in column '{self.header[column]}' is not a number. "
                    "Write a plain decimal number, or leave the cell empty if the value is missing.",
                )
        return values[codes]

    def is_words(self, column: int) -> bool:
        """Whether a column has text, and no number."""
        spellings = {cell.lower() for cell in self.cells[:, column]} - _BLANKS
        return bool(spellings) and not any(map(_NUMBER.fullmatch, spellings))

    def dates(self, column: int) -> Array:
        """A column as days. Day-first and month-first are told apart by which of them fits every row."""
        cells = self.cells[:, column]
        texts = [re.sub(r"[/., ]+", "-", _TIME_OF_DAY.sub("", cell)) for cell in cells]
        readings = [
            pd.to_datetime(texts, format=form, errors="coerce").to_numpy().astype("datetime64[D]")
            for form in _DATE_FORMATS
        ]
        whole = [days for days in readings if not np.isnat(days).any()]
        if not whole:
            row = int(np.argmax(min((np.isnat(days) for days in readings), key=np.count_nonzero)))
            raise self.error(row, f"'{cells[row][:40]}' is not a date, or not like the others. Write it as YYYY-MM-DD.")
        for other in whole[1:]:
            if (other != whole[0]).any():
                row = int(np.argmax(other != whole[0]))
                raise self.error(row, f"'{cells[row]}' could be day first or month first. Write dates as YYYY-MM-DD.")
        return whole[0]


def _decode(path: Path) -> tuple[str, tuple[str, ...]]:
    """A file's text, with a note if its encoding had to be assumed."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise PluviscopeError(f"Cannot read {path}: {error.strerror}. Check the path and its permissions.") from error
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    text = raw.decode(encoding, errors="surrogateescape" if encoding == "utf-8-sig" else "replace")
    text, assumed = _NOT_UTF8.subn(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)
    if "\0" in text:
        raise PluviscopeError(f"{path.name} is not a text table. Save it as CSV, in UTF-8.")
    note = f"{path.name} is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8."
    return text.rstrip("\x1a"), (note,) if assumed else ()


def _find_header(lines: list[str], is_header: Callable[[Sequence[str]], bool]) -> tuple[int, str] | None:
    for number, line in enumerate(lines[:_LINES_ABOVE_HEADER]):
        for separator in sorted(_SEPARATORS, key=line.count, reverse=True):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if sum(bool(cell.strip()) for cell in cells) > 1 and is_header([plain(cell) for cell in cells]):
                return number, separator
    return None


def read_table(path: Path, is_header: Callable[[Sequence[str]], bool]) -> Table | None:
    """Read the table under the first line whose `plain` cells satisfy `is_header`; None if there is no such line."""
    text, notes = _decode(path)
    lines = io.StringIO(text, newline=None).readlines()
    try:
        found = _find_header(lines, is_header)
        if found is None:
            return None
        above, separator = found
        reader = csv.reader(lines[above:], delimiter=separator, skipinitialspace=True)
        rows = [(above + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise PluviscopeError(f"{path.name} is not valid CSV ({error}). Look for a quote left open.") from error
    header = rows[0][1]
    while not header[-1]:
        header.pop()
    width = len(header)
    body = [(line, row) for line, row in rows[1:] if any(row) and row[:width] != header and row[0][:1] != "#"]
    if not body:
        raise PluviscopeError(f"{path.name} has a header but no rows. Export it again with its data.")
    for line, row in body:
        if len(row) < width or any(row[width:]):
            raise PluviscopeError(
                f"{path.name}, line {line}: there are {len(row)} cells, but the header has {width}. "
                "Give each row one cell for each column; a missing value is an empty cell."
            )
    cells = np.array([row[:width] for _, row in body], dtype=object)
    return Table(path.name, header, cells, [line for line, _ in body], notes)
