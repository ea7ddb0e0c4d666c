"""Which language and unit of rain a visitor gets."""

import panel as pn

from dashboard.session.address import asked_for
from dashboard.words.language.voices import ENGLISH, Voice, languages


def preferred(header: str) -> str:
    """The first language on offer in a browser's Accept-Language, which lists them from the most wanted."""
    wanted = (part.partition(";")[0].partition("-")[0].strip().lower() for part in header.split(","))
    return next((code for code in wanted if code in languages()), ENGLISH)


def asked_voice(usual: str | None, units: str) -> Voice:
    """The link's language, or else the server's `usual` one, or else the browser's."""
    asked = asked_for("lang").partition("-")[0].lower()
    language = asked if asked in languages() else usual or preferred(pn.state.headers.get("Accept-Language", ""))
    return Voice(language, (asked_for("units") or units) == "in")
