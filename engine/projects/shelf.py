"""The projects that are kept on this computer while they change.

Each is a folder, so that a click rewrites a small manifest and not a fit of hundreds of megabytes. Each writer has a
folder of its own, so no two ever write the same file, whether they are tabs or servers.
"""

import json
import os
import re
import shutil
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import platformdirs

from engine.base.errors import PluviscopeError
from engine.base.files import make_folder, replacing
from engine.base.wording import say
from engine.projects.members import MANIFEST, MOST_JSON_BYTES, manifest_of, parts_of
from engine.projects.plain import Reader
from engine.projects.project import Project
from engine.projects.store import DAMAGE, from_folder, read_project

_ID = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Summary:
    """What a list of projects shows of each. The defaults are those of one that cannot be read."""

    title: str = say("A project that cannot be read")
    gauges: int = 0
    years: tuple[int, int] | None = None
    simulated: bool = False
    fitted: bool = False
    named: bool = False


class Kept(NamedTuple):
    """A project on the shelf. `link` is the name that its gauges have in the page's address."""

    id: str
    saved: datetime
    summary: Summary
    link: str


class Revision(NamedTuple):
    """A kept project as it stood at one time."""

    id: str
    mark: str


def projects_folder() -> Path:
    """Where they are kept: never in the cache, which is safe to delete."""
    given = os.environ.get("PLUVISCOPE_PROJECTS")
    return Path(given).expanduser() if given else platformdirs.user_data_path("pluviscope") / "projects"


def _folder(project_id: str) -> Path:
    if not _ID.fullmatch(project_id):
        raise PluviscopeError(say("There is no such project. Choose one from the list."))
    return projects_folder() / project_id


def _manifest(project_id: str) -> dict[str, Any]:
    """Empty if it has gone or cannot be read."""
    with suppress(*DAMAGE):
        return dict(json.loads(from_folder(_folder(project_id), MANIFEST, MOST_JSON_BYTES)))
    return {}


def kept_projects() -> list[Kept]:
    """The newest first."""
    found = []
    for path in projects_folder().glob(f"*/{MANIFEST}"):
        with suppress(OSError, PluviscopeError):
            manifest, saved = _manifest(path.parent.name), datetime.fromtimestamp(path.stat().st_mtime, UTC)
            summary, link = Summary(), ""
            with suppress(*DAMAGE):
                summary = Reader().value(Summary, manifest["summary"])
                link = str(manifest["settings"]["page"]["link"])
            found.append(Kept(path.parent.name, saved, summary, link))
    return sorted(found, key=lambda each: each.saved, reverse=True)


def open_kept(project_id: str) -> tuple[Project, Revision]:
    """A kept project. If it changes while it is being read, it is read again."""
    while (folder := _folder(project_id)).is_dir():
        before = _manifest(project_id)
        try:
            project, mark = read_project(folder, say("This project"))
        except PluviscopeError:
            if _manifest(project_id) == before:
                raise
        else:
            return project, Revision(project_id, mark)
    raise PluviscopeError(
        say("That project has been changed or deleted in another tab. Choose it again from the list.")
    )


def delete_kept(project_id: str) -> None:
    """Take a project off the shelf for good."""
    folder = _folder(project_id)
    try:
        (folder / MANIFEST).unlink(missing_ok=True)  # first, so that half a project is never listed
    except OSError as error:
        raise PluviscopeError(
            say("Cannot delete {folder}: {reason}. Check its permissions.", folder=folder, reason=error.strerror)
        ) from error
    shutil.rmtree(folder, ignore_errors=True)


class Draft:
    """Writes one project again and again. It takes the place of the one that it `follows`, unless that has moved on."""

    def __init__(self, follows: Revision | None = None) -> None:
        self.id, self._follows = uuid4().hex, follows
        self._written: dict[str, tuple[object, dict[str, str]]] = {}

    def write(self, project: Project) -> None:
        """Write the parts that have changed under new names, and then the manifest: until then, the old one holds."""
        folder = _folder(self.id)
        make_folder(folder)
        present = {path.name for path in folder.glob("*")}
        parts = parts_of(project)
        for kind, part in parts.items():
            value, names = self._written.get(kind, (None, {}))
            if value is not part.value or not present.issuperset(names.values()):
                self._written[kind] = part.value, {n: _put(folder, n, b) for n, b in part.members().items()}
        self._written = {kind: self._written[kind] for kind in parts}
        members = {name: stored for _, names in self._written.values() for name, stored in names.items()}
        with replacing(folder / MANIFEST) as scratch:
            scratch.write_bytes(manifest_of(project, members))
        for name in present - {MANIFEST, *members.values()}:
            with suppress(OSError):
                (folder / name).unlink()
        follows, self._follows = self._follows, None
        if follows is not None and _manifest(follows.id).get("revision") == follows.mark:
            with suppress(PluviscopeError):
                delete_kept(follows.id)


def _put(folder: Path, name: str, content: bytes) -> str:
    with replacing(path := folder / f"{uuid4().hex[:12]}-{name}") as scratch:
        scratch.write_bytes(content)
    return path.name
