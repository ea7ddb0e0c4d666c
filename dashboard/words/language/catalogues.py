"""The gettext catalogues in assets/locales. They are read as text, so a mended one needs no compiling."""

import io
from functools import cache
from gettext import GNUTranslations, NullTranslations
from typing import TYPE_CHECKING

from dashboard import asset
from dashboard.words.language.voices import ENGLISH

if TYPE_CHECKING:
    from babel.messages import Catalog

RETOLD = "retold"
"""The flag of a message that arrives in English, from `say`."""


@cache
def catalogue(locale: str) -> "Catalog":
    """The messages of one locale."""
    from babel.messages.pofile import read_po

    with (asset("locales") / f"{locale}.po").open("rb") as file:
        return read_po(file, locale, abort_invalid=True)


@cache
def translations(locale: str) -> NullTranslations:
    """The same, to look up. A message that has no translation stays English."""
    if locale == ENGLISH:
        return NullTranslations()
    from babel.messages.mofile import write_mo

    write_mo(compiled := io.BytesIO(), catalogue(locale))
    compiled.seek(0)
    return GNUTranslations(compiled)


def retold(locale: str) -> list[tuple[str, ...]]:
    """The English templates of `say`, each with its plural if it has one. Every catalogue holds them all."""
    if locale == ENGLISH:
        locale = min(asset("locales").glob("*.po")).stem
    found = (each.id for each in catalogue(locale) if RETOLD in each.flags)
    return [(each,) if isinstance(each, str) else tuple(each) for each in found]
