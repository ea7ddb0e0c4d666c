"""Spreadsheets' worksheets as tab-separated text."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from engine.base import limits
from engine.base.errors import PluviscopeError, check_computer

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
"""How an .xls file starts."""

_Sheets = Iterator[tuple[str, Iterable[Sequence[Any]]]]


def _xlsx(content: bytes) -> _Sheets:
    """openpyxl reads row by row, where calamine would hold every cell up to a stray one in the far corner."""
    import openpyxl

    for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()
        yield sheet.title, sheet.iter_rows(values_only=True)


def _xls_or_ods(content: bytes) -> _Sheets:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for title in book.sheet_names:
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield title, ([int(c) if isinstance(c, float) and c.is_integer() else c for c in row] for row in rows)


def _text(name: str, rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer, width = csv.writer(text, delimiter="\t", lineterminator="\n"), 0
    for row in rows:
        width = max(width, len(row))
        writer.writerow([*row, *[""] * (width - len(row))])
        limits.check_size(name, text.tell())
    return text.getvalue()


def worksheets(name: str, content: bytes, is_xlsx: bool) -> dict[str, str] | None:
    """The text of each worksheet of an .xlsx, .xls or .ods file, by its title. None if the file is damaged."""
    try:
        return {title: _text(name, rows) for title, rows in (_xlsx if is_xlsx else _xls_or_ods)(content)}
    except (PluviscopeError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # openpyxl passes on any parser's errors, and calamine's panic is no Exception
        check_computer(name, error)
        return None
