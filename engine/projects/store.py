"""A project as one file, which is a zip archive, or as the folder that such an archive unpacks to.

Nothing is ever unpacked to disk, so a name in an archive is only a key, and never a path.
"""

import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, cast

from engine.base import limits
from engine.base.errors import PluviscopeError, check_computer
from engine.base.files import replacing
from engine.base.inputs import PROJECT_ENDING, PROJECT_TYPE, InputFile, is_project_content
from engine.base.wording import say
from engine.projects.members import (
    FORMAT_KEY,
    FORMAT_VERSION,
    MANIFEST,
    MOST_JSON_BYTES,
    Fetch,
    Members,
    manifest_of,
    parts_of,
)
from engine.projects.plain import Reader, expect
from engine.projects.project import Project, Settings
from engine.projects.soundness import check_project

DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, MemoryError),
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError),
)
_PLAIN_NAME = re.compile(r"[a-z0-9][a-z0-9.-]*")
_MEND = say("Make one with Save project on the page, or with 'pluviscope project save DATA -o FILE'.")


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(200)
    except OSError:
        return b""


def is_project(given: Path | InputFile) -> bool:
    """Whether a file or a folder is meant as a project, even if it is damaged."""
    if isinstance(given, Path) and given.is_dir():
        return FORMAT_KEY.encode() in _head(given / MANIFEST)
    head = _head(given) if isinstance(given, Path) else given.content
    return is_project_content(head) or given.name.lower().endswith(PROJECT_ENDING)


def save_project(project: Project, path: str | PathLike[str]) -> None:
    """Write a project as one file. A file that is already there is replaced only once the new one is whole."""
    with replacing(Path(path)) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        archive.writestr("mimetype", PROJECT_TYPE)  # first, so that even a file that is cut off is known for a project
        names = []
        for part in parts_of(project).values():
            for name, content in part.members().items():
                archive.writestr(name, content, zipfile.ZIP_DEFLATED if name.endswith(".json") else zipfile.ZIP_STORED)
                names.append(name)
        archive.writestr(MANIFEST, manifest_of(project, {name: name for name in names}), zipfile.ZIP_DEFLATED)


def _from_archive(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    member = archive.getinfo(name)
    expect(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "a method that unpacks within a limit")
    expect(member.file_size <= most, "a smaller member")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)  # to its end, where its checksum is tested


def from_folder(folder: Path, name: str, most: int) -> bytes:
    """A member of a project that is a folder."""
    expect(_PLAIN_NAME.fullmatch(name) and (folder / name).stat().st_size <= most, "a file in the project's folder")
    return (folder / name).read_bytes()


@contextmanager
def _opened(given: Path | InputFile, title: str) -> Iterator[Fetch]:
    if isinstance(given, Path) and given.is_dir():
        yield partial(from_folder, given)
        return
    source = given if isinstance(given, Path) else given.source()
    size = source.stat().st_size if isinstance(source, Path) else len(source.getbuffer())
    with zipfile.ZipFile(source) as archive:
        # Only the JSON packs well, and the rain is packed already.
        if sum(member.file_size for member in archive.infolist()) > 3 * size + 5 * MOST_JSON_BYTES:
            raise limits.TooLarge(
                say("{title:words} unpacks to far more than a project of its size can hold.", title=title) + f" {_MEND}"
            )
        yield partial(_from_archive, archive)


def _manifest(fetch: Fetch, title: str) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads(fetch(MANIFEST, MOST_JSON_BYTES))
    expect(type(version := manifest[FORMAT_KEY]) is int and version > 0, "a format")
    if version > FORMAT_VERSION:
        raise PluviscopeError(
            say(
                "{title:words} is in project format {version:d}, and this Pluviscope reads up to {newest:d}. Upgrade "
                "it.",
                title=title,
                version=version,
                newest=FORMAT_VERSION,
            )
        )
    return manifest


def read_project(given: Path | InputFile, title: str, whole: bool = True) -> tuple[Project, str]:
    """A project, and the mark of its revision. Errors call it by its `title`."""
    try:
        with _opened(given, title) as fetch:
            manifest = _manifest(fetch, title)
            project = Members(title, manifest, fetch).project(whole)
        check_project(project)
    except PluviscopeError as error:
        message = (
            str(error) if title in str(error) else say("{title:words} cannot be opened.", title=title) + f" {error}"
        )
        raise type(error)(message) from error
    except DAMAGE as error:
        check_computer(title, error)
        head = _head(given) if isinstance(given, Path) else given.content
        if is_project_content(head) or (isinstance(given, Path) and given.is_dir() and is_project(given)):
            raise PluviscopeError(
                say(
                    "{title:words} is a Pluviscope project, but it is damaged or cut short. Download or copy it again.",
                    title=title,
                )
            ) from error
        raise PluviscopeError(
            say("{title:words} is not a Pluviscope project, or its start is damaged.", title=title) + f" {_MEND}"
        ) from error
    return project, str(manifest.get("revision"))


def read_settings(path: Path) -> Settings:
    """Only the settings, of a project that has just been read."""
    with _opened(path, str(path)) as fetch:
        return cast(Settings, Reader().value(Settings, _manifest(fetch, str(path))["settings"]))


def load_project(path: str | PathLike[str] | InputFile) -> Project:
    """Read a project that `save_project`, `pluviscope project save` or the page wrote."""
    if isinstance(path, InputFile):
        return read_project(path, path.name)[0]
    if not (file := Path(path).expanduser()).exists():
        raise PluviscopeError(say("There is no file {name}.", name=path) + f" {_MEND}")
    return read_project(file, str(path))[0]
