"""Where the product keeps its files, and how it writes them without ever leaving half of one."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from engine.base.errors import PluviscopeError
from engine.base.wording import say


def cache_folder() -> Path:
    """Where downloads and fits are kept."""
    return Path(os.environ.get("PLUVISCOPE_CACHE") or platformdirs.user_cache_dir("pluviscope")).expanduser()


def data_folders() -> list[Path]:
    """The folders searched for a catalogue data set, in order. The last one receives downloads."""
    given = os.environ.get("PLUVISCOPE_DATA")
    return [*([Path(given).expanduser()] if given else []), cache_folder() / "data"]


def prune(folder: Path, pattern: str, most_bytes: int) -> None:
    """Delete the oldest matching files beyond a total size."""
    total, found = 0, []
    for path in folder.glob(pattern):
        with suppress(FileNotFoundError):  # another process may be pruning too
            found.append((path.stat(), path))
    for status, path in sorted(found, key=lambda each: -each[0].st_mtime):
        total += status.st_size
        if total > most_bytes:
            path.unlink(missing_ok=True)


def make_folder(folder: Path) -> None:
    """Create a folder and those above it, unless they are there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PluviscopeError(
            say(
                "Cannot create the folder {folder}: {reason}. Check the path and its permissions.",
                folder=folder,
                reason=error.strerror,
            )
        ) from error


def check_destination(path: Path) -> None:
    """Refuse a path that cannot be written, so that the user hears of it before a long computation."""
    if path.is_dir():
        raise PluviscopeError(say("{path} is a folder. Give the name of a file to write.", path=path))
    if not path.parent.is_dir():
        raise PluviscopeError(
            say("The folder {parent} does not exist. Create it, or write somewhere else.", parent=path.parent)
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only once it is written whole."""
    check_destination(path)
    scratch = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise PluviscopeError(
            say(
                "Cannot write {path}: {reason}. Check the permissions and the free space there.",
                path=path,
                reason=error.strerror or error,
            )
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()
