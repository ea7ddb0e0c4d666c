"""A page's own choices, to and from the address."""

from collections.abc import Callable, Mapping

from dashboard.session.address import asked_for
from dashboard.words.language import tr
from engine.base.errors import PluviscopeError, listing


def restore_choices(readers: Mapping[str, Callable[[str], object]]) -> list[str]:
    """Give each key's text, if it has any, to its reader, which raises to refuse it. Returns what to tell of that."""
    garbled = []
    for key, read in readers.items():
        try:
            if text := asked_for(key):
                read(text)
        except (PluviscopeError, ValueError, TypeError, KeyError, OverflowError, RecursionError):
            garbled.append(key)
    keys = listing(garbled, len(readers))
    return [
        tr("The link's {keys:list} could not be used, and the default stands. Ask for the whole link.", keys=keys)
    ] * bool(garbled)
