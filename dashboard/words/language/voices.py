"""Who is being spoken to: in which language, and in which unit of rain."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from dashboard import asset

ENGLISH = "en"


@cache
def _locales() -> dict[str, str]:
    """A catalogue is named for its locale, such as pt_BR.po, and asked for by its language."""
    names = sorted(path.stem for path in asset("locales").glob("*.po"))
    return {ENGLISH: ENGLISH} | {name.partition("_")[0]: name for name in names}


def languages() -> list[str]:
    """The codes of the languages on offer."""
    return list(_locales())


class Voice(NamedTuple):
    """A `language` of `languages()`, and whether rain is shown in `inches`."""

    language: str = ENGLISH
    inches: bool = False

    @property
    def locale(self) -> str:
        """Such as "pt_BR"."""
        return _locales()[self.language]

    @property
    def tag(self) -> str:
        """The same as HTML and JavaScript spell it."""
        return self.locale.replace("_", "-")


_chosen: ContextVar[Voice | None] = ContextVar("voice", default=None)
_visitors: WeakKeyDictionary[Any, Voice] = WeakKeyDictionary()


def speak_to(document: Any, voice: Voice) -> None:
    """Use a voice in every callback of one visitor's page."""
    _visitors[document] = voice


@contextmanager
def speaking(voice: Voice) -> Iterator[None]:
    """Use a voice where no page says whose turn it is: in a command, a thread or a worker."""
    token = _chosen.set(voice)
    try:
        yield
    finally:
        _chosen.reset(token)


def current_voice() -> Voice:
    """That of `speaking`, or else of the visitor whose callback is running, or else English in millimetres."""
    if (voice := _chosen.get()) is None and _visitors:
        import panel as pn

        voice = _visitors.get(pn.state.curdoc) if pn.state.curdoc is not None else None
    return voice or Voice()
