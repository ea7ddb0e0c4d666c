"""Errors whose message is written for the user."""

import difflib
import errno
from collections.abc import Iterable

from engine.base.wording import say

AND_MORE = say("{names} and {n:d} more")
_SYSTEM_FAULTS = (errno.EACCES, errno.EPERM, errno.ENOSPC, errno.EROFS, errno.EMFILE, errno.ENFILE, errno.EIO)


class PluviscopeError(Exception):
    """Something the user can mend. The message names the cause and the mend, and is shown without a traceback."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> PluviscopeError:
    """The error for a name that is not among `known`, with the likeliest one suggested. `kind` is a bare noun."""
    names = list(known)
    sentences = [
        say("There is no {kind:words} named '{name}'.", kind=kind, name=name),
        *(say("Did you mean '{name}'?", name=close) for close in difflib.get_close_matches(name.lower(), names, n=1)),
        say("Choose from: {names:list}.", names=listing(names, 12)),
    ]
    return PluviscopeError(" ".join(sentences))


def check_computer(name: str, error: BaseException) -> None:
    """Before a file is called damaged: raise the true cause, if the error is this computer's and not the file's."""
    if isinstance(error, MemoryError):
        raise PluviscopeError(
            say(
                "There is not enough memory to read {name}. Close other programs, or give a smaller part of it. "
                "If it is small, it is damaged.",
                name=name,
            )
        ) from error
    if isinstance(error, ImportError):
        raise PluviscopeError(
            say("A library that reads {name} does not load ({error}). Install it again.", name=name, error=error)
        ) from error
    if isinstance(error, OSError) and error.errno in _SYSTEM_FAULTS:
        raise PluviscopeError(
            say(
                "Cannot read {name}: {reason}. Check its permissions, and the free space for temporary files.",
                name=name,
                reason=error.strerror,
            )
        ) from error


def listing(names: Iterable[str], most: int = 5) -> str:
    """Names joined for a message, cut short after `most`."""
    items = list(names)
    shown = ", ".join(items[:most])
    return say(AND_MORE, names=shown, n=len(items) - most) if len(items) > most else shown
