"""Which language and unit of rain a visitor gets."""

import json
from pathlib import Path
from typing import Any

import panel as pn
from panel_material_ui.base import BASE_TEMPLATE

from dashboard import asset
from dashboard.plots.captions import plot_words
from dashboard.session.address import asked_for
from dashboard.words.language import speaking, tr
from dashboard.words.language.voices import ENGLISH, Voice, languages, speak_to

_SCRIPT, _INTERNALS = (asset(name).read_text(encoding="utf-8") for name in ("local_plots.js", "internals.js"))


def preferred(header: str) -> str:
    """The first language on offer in a browser's Accept-Language, which lists them from the most wanted."""
    wanted = (part.partition(";")[0].partition("-")[0].strip().lower() for part in header.split(","))
    return next((code for code in wanted if code in languages()), ENGLISH)


def asked_voice(usual: str | None, inches: bool) -> Voice:
    """The link's language, or else the server's `usual` one, or else the browser's."""
    asked = asked_for("lang").partition("-")[0].lower()
    language = asked if asked in languages() else usual or preferred(pn.state.headers.get("Accept-Language", ""))
    return Voice(language, {"in": True, "mm": False}.get(asked_for("units"), inches))


def greet(document: Any, voice: Voice) -> None:
    """Use this voice on a visitor's page, and give assets/page.html what it needs for that."""
    speak_to(document, voice)
    lost = tr("The server does not answer. Start Pluviscope again if it has stopped, and reload this page.")
    document.template_variables.update(usual_page=BASE_TEMPLATE, models=document, internals=_INTERNALS)
    document.template_variables["voice"] = {"tag": voice.tag, "plots": plot_words(), "script": _SCRIPT, "lost": lost}


def login_page(folder: Path, usual: str | None) -> Path:
    """Write the login's template, with its words in every language."""
    words = {}
    for language in languages():
        with speaking(Voice(language)):
            fields = {"user": tr("Name"), "secret": tr("Password"), "enter": tr("Log in")}
            words[language] = fields | {"wrong": tr("That name or password is wrong.")}
    page = asset("login.html").read_text(encoding="utf-8").replace("USUAL", usual or "")
    path = folder / "login.html"
    path.write_text(page.replace("WORDS", json.dumps(words).replace("<", "\\u003c")), encoding="utf-8")
    return path
