"""Text and numbers for whoever is being spoken to."""

import math
from functools import cache
from typing import Any

from dashboard.words.language.catalogues import retold, translations
from dashboard.words.language.local import MM_PER_INCH, LocalWording
from dashboard.words.language.retelling import Listener
from dashboard.words.language.voices import Voice, current_voice


class _Speaker(LocalWording):
    def words(self, message: str) -> str:
        return told(message)

    def inch(self) -> str:
        return tr_as("the unit of length", "in")


_speaker = cache(_Speaker)


@cache
def _listener(locale: str) -> Listener:
    return Listener(retold(locale))


def _translate(template: tuple[str, ...], n: float, values: dict[str, Any]) -> str:
    voice = current_voice()
    known = translations(voice.locale)
    whole = int(n) if math.isfinite(n) and n == int(n) else 2
    local = known.ngettext(template[0], template[1], whole) if len(template) > 1 else known.gettext(template[0])
    return _speaker(voice).format(local, **values) if values else local


def tr(template: str, /, **values: Any) -> str:
    """A message in the visitor's language."""
    return _translate((template,), 1, values) if template else ""


def tr_n(one: str, many: str, n: float, /, **values: Any) -> str:
    """The same for a message about `n` things, where `{n:,}` is that number."""
    return _translate((one, many), n, {"n": n, **values})


def tr_as(meaning: str, word: str, /) -> str:
    """The same for a word that means several things in English."""
    return translations(current_voice().locale).pgettext(meaning, word)


def told(english: str) -> str:
    """What `say` made, or several such messages one after another, in the visitor's language. Other text stays."""
    voice = current_voice()
    if voice == Voice():
        return english
    parts = _listener(voice.locale).hear(english)
    return "".join(each if isinstance(each, str) else _translate(each.template, each.n, each.values) for each in parts)


def number(value: float | str, spec: str = "g") -> str:
    """A value as a placeholder of this kind would give it."""
    return _speaker(current_voice()).format_field(value, spec)


def month_name(month: int, short: bool = False) -> str:
    """January is 1."""
    return _speaker(current_voice()).month(int(month), short)


def depth(millimetres: Any) -> Any:
    """Rain, or an array of it, in the visitor's unit."""
    return millimetres / MM_PER_INCH if current_voice().inches else millimetres


def depth_in_mm(shown: float) -> float:
    """Rain that the visitor typed. It is rounded, so that a reading of 7.62 mm reaches 0.3 inches."""
    return round(shown * MM_PER_INCH, 6) if current_voice().inches else shown


def depth_unit() -> str:
    """The short word for millimetres or for inches."""
    voice = current_voice()
    return _speaker(voice).inch() if voice.inches else "mm"
