"""Errors whose message is written for the user."""

import difflib
from collections.abc import Iterable


class PluviscopeError(Exception):
    """Something the user can mend. The message names the cause and the mend, and is shown without a traceback."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> PluviscopeError:
    """The error for a name that is not among `known`, with the likeliest one suggested."""
    names = list(known)
    close = difflib.get_close_matches(name.lower(), names, n=1)
    hint = f"Did you mean '{close[0]}'? " if close else ""
    return PluviscopeError(f"There is no {kind} named '{name}'. {hint}Choose from: {listing(names, 12)}.")


def listing(names: Iterable[str], most: int = 5) -> str:
    """Names joined for a message, cut short after `most`."""
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
