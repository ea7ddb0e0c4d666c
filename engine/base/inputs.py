"""From paths and uploads to single files: folders are walked, archives opened, and worksheets turned into text."""

import gzip
import io
import os
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from engine.base import limits, workbooks
from engine.base.errors import PluviscopeError, check_computer
from engine.base.wording import say

NETCDF_MARKS = (b"CDF\1", b"CDF\2", b"CDF\5", b"\x89HDF")
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
PROJECT_TYPE, PROJECT_ENDING = b"application/x-pluviscope-project", ".pluviscope"
_GZIP = b"\x1f\x8b"
_DEEPEST = 3  # archives within archives
_BROKEN = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


class InputFile(NamedTuple):
    """A file's name as it is shown, and its bytes. A file that could not be opened has a `problem` instead.

    NetCDF, HDF5 and TIFF on disk are read in parts, whatever their size: they have a `path`, and only their mark.
    """

    name: str
    content: bytes
    problem: str = ""
    sheet: str = ""  # the title of the worksheet that it was
    path: Path | None = None

    def source(self) -> Path | io.BytesIO:
        """All of it, for a library to open."""
        if self.path is None:
            return io.BytesIO(self.content)
        with self.path.open("rb") as stream:
            if stream.read(2) != _GZIP:
                return self.path
            stream.seek(0)
            try:
                return io.BytesIO(_gunzipped(self.name, stream))
            except _BROKEN as error:
                check_computer(self.name, error)
                raise PluviscopeError(
                    say("{name} is in a damaged archive. Download it again.", name=self.name)
                ) from error


def is_project_content(content: bytes) -> bool:
    """Whether a file starts as a project does: a zip archive whose first member is its type."""
    return content.startswith(b"PK") and content.startswith(b"mimetype" + PROJECT_TYPE, 30)


def _gunzipped(name: str, stream: BinaryIO) -> bytes:
    content = gzip.GzipFile(fileobj=stream).read(limits.MAX_FILE_BYTES + 1)
    limits.check_size(say("Unpacked, {name}", name=name), len(content))
    return content


def _left_on_disk(path: Path, name: str) -> InputFile | None:
    with path.open("rb") as stream:
        if is_project_content(head := stream.read(100)):
            return InputFile(name, head, path=path)
        if (mark := head[:4]).startswith(_GZIP):
            stream.seek(0)
            with suppress(*_BROKEN):
                mark, name = gzip.GzipFile(fileobj=stream).read(4), name.removesuffix(".gz")
    return InputFile(name, mark, path=path) if mark in NETCDF_MARKS + TIFF_MARKS else None


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in PurePosixPath(name).parts)


def _from_disk(path: Path, name: str) -> InputFile:
    try:
        size = path.stat().st_size
        if not path.is_file():
            return InputFile(name, b"", say("{name} is not an ordinary file.", name=name))
        if arrays := _left_on_disk(path, name):
            return arrays
        limits.check_size(name, size)
        return InputFile(name, path.read_bytes())
    except OSError as error:
        return InputFile(
            name,
            b"",
            say("Cannot read {name}: {reason}. Check the path and its permissions.", name=name, reason=error.strerror),
        )


def _folder(root: Path) -> list[Path]:
    found: list[Path] = []
    for folder, folders, names in os.walk(root):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        found += [Path(folder, name) for name in sorted(names) if not _is_hidden(name)]
        _check_count(len(found))
    return found


def _check_count(files: int) -> None:
    if files > limits.MAX_FILES:
        raise limits.TooLarge(
            say("There are more than {most:,} files, which is the limit. Give fewer.", most=limits.MAX_FILES)
        )


def _sheets(file: InputFile, is_xlsx: bool = False) -> list[InputFile]:
    if (sheets := workbooks.worksheets(file.name, file.content, is_xlsx)) is None:
        return [
            InputFile(
                file.name, b"", say("{name} is a damaged workbook. Save it again, as .xlsx or CSV.", name=file.name)
            )
        ]
    return [
        InputFile(file.name if len(sheets) == 1 else f"{file.name}/{title}", text.encode(), sheet=title)
        for title, text in sheets.items()
        if text.strip()
    ]


class Unpacker:
    """Yields files one at a time, and counts them and their bytes against the limits. `done` is a fraction."""

    def __init__(self) -> None:
        self._files, self._bytes, self.done = 0, 0, 0.0

    def _spend(self, files: int, size: int) -> None:
        self._files, self._bytes = self._files + files, self._bytes + size
        _check_count(self._files)
        limits.check_size(say("Unpacked, the data set"), self._bytes, limits.MAX_UNPACKED_BYTES)

    def unpack(self, given: Iterable[Path | InputFile]) -> Iterator[InputFile]:
        """Every plain file in these folders, files and archives."""
        entries: list[InputFile | tuple[Path, str]] = []
        for item in given:
            if isinstance(item, InputFile):
                entries.append(item)
            elif item.is_dir():
                entries += [(path, path.relative_to(item).as_posix()) for path in _folder(item)]
            else:
                entries.append((item, item.name))
        names = Counter(entry[0 if isinstance(entry, InputFile) else 1] for entry in entries)
        for index, entry in enumerate(entries):
            if not isinstance(entry, InputFile):
                path, name = entry
                entry = _from_disk(path, name if names[name] == 1 else f"{path.parent.name}/{path.name}")
            self._spend(1, len(entry.content))
            yield from self._open(entry, 0, index / len(entries), 1 / len(entries))

    def _open(self, file: InputFile, depth: int, done: float, share: float) -> Iterator[InputFile]:
        self.done = done
        if is_project_content(file.content):
            yield InputFile(file.name, b"", say("{name} is a project. Open it by itself.", name=file.name))
        elif file.content.startswith(workbooks.OLD_EXCEL):
            yield from _sheets(file)
        elif not file.content.startswith((b"PK\3\4", b"PK\5\6", _GZIP)):
            yield file
        elif depth >= _DEEPEST:
            yield InputFile(
                file.name,
                b"",
                say("{name} lies within {depth:d} other archives. Unpack it first.", name=file.name, depth=depth),
            )
        else:
            try:
                opener = self._unzip if file.content.startswith(b"PK") else self._gunzip
                for inner, part, parts in opener(file):
                    yield from self._open(inner, depth + 1, done + share * part / parts, share / parts)
            except NotImplementedError:
                yield InputFile(
                    file.name,
                    b"",
                    say("{name} uses a compression that cannot be read. Unpack it first.", name=file.name),
                )
            except _BROKEN as error:
                check_computer(file.name, error)
                yield InputFile(
                    file.name, b"", say("{name} is a damaged or locked archive. Download it again.", name=file.name)
                )

    def _gunzip(self, file: InputFile) -> Iterator[tuple[InputFile, int, int]]:
        content = _gunzipped(file.name, io.BytesIO(file.content))
        self._spend(0, len(content))
        yield InputFile(file.name.removesuffix(".gz"), content), 0, 1

    def _unzip(self, file: InputFile) -> Iterator[tuple[InputFile, int, int]]:
        archive = zipfile.ZipFile(io.BytesIO(file.content))
        members = [each for each in archive.infolist() if not each.is_dir() and not _is_hidden(each.filename)]
        self._spend(len(members), sum(member.file_size for member in members))
        for member in members:
            limits.check_size(say("Unpacked, {name}", name=file.name + "/" + member.filename), member.file_size)
        names = set(archive.namelist())
        if "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names:
            yield from ((sheet, 0, 1) for sheet in _sheets(file, "xl/workbook.xml" in names))
            return
        for index, member in enumerate(members):
            with archive.open(member) as stream:
                yield InputFile(f"{file.name}/{member.filename}", stream.read(member.file_size)), index, len(members)
