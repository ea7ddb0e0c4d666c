"""What the browser does for the whole page. assets/page_tools.js is the other half."""

import base64
from functools import partial
from typing import Any

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.plots import theme
from dashboard.plots.pdf import as_pdf
from dashboard.session.task import Task
from dashboard.words.language import current_voice, tr
from dashboard.words.language.voices import languages

_SCRIPTS = "pictures.js", "switches.js", "page_tools.js"


def _words() -> dict[str, str]:
    return {
        "present": tr("Present"),
        "stop": tr("Stop presenting"),
        "dark": tr("Dark"),
        "light": tr("Light"),
        "menu": tr("Language and units"),
        "language": tr("Language"),
        "units": tr("Rain in"),
        "mm": tr("Millimetres"),
        "inches": tr("Inches"),
        "kept": tr("The page reloads with your gauges, settings and fit. Comparisons and simulations begin anew."),
        "png": tr("Save this plot as an image"),
        "svg": tr("Save this plot as SVG"),
        "pdf": tr("Save this plot as PDF"),
        "csv": tr("Save this plot's numbers"),
        "too_many": tr("This plot has too many lines for a PDF. Save it as SVG or PNG."),
        "drawn": tr("Drawn with Pluviscope."),
    }


def _voice() -> dict[str, Any]:
    voice = current_voice()
    return {"language": voice.language, "units": "in" if voice.inches else "mm", "languages": languages()}


class Window(JSComponent):
    """The browser's window. assets/window.js is the other half."""

    room = param.String("wide", doc="`snug` has no room for a sidebar beside a map; `narrow` has none at all.")
    sidebar_name = param.String("", doc="What a screen reader calls the sidebar.")

    _esm = asset("window.js").read_text(encoding="utf-8")

    def __init__(self, room: str) -> None:
        super().__init__(room=room, sidebar_name=tr("Settings"), height=0, width=0, margin=0)


class PageTools(JSComponent):
    """The header's switches. It also gives every plot its buttons."""

    dark = param.Boolean(False)
    present = param.Boolean(False)
    on_dark = param.Dict(theme.ON_DARK)
    words = param.Dict({}, doc="Its text, in the visitor's language.")
    voice = param.Dict({}, doc="That language, the unit of rain, and the languages on offer.")
    visit = param.String("", doc="What a page in another language gives, to get this one's work.")
    converted = param.Dict({}, doc="The `number` of the last request for a PDF, and the `pdf` or the `problem`.")

    _esm = "".join(asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)

    def __init__(self, **params: bool | str) -> None:
        super().__init__(words=_words(), voice=_voice(), align="center", margin=(0, 0, 0, 4), **params)
        self._converting, self._number = Task("pdf"), None
        self._converting.param.watch(self._failed, "problem")
        self.on_msg(self._convert)

    def _convert(self, event: Any) -> None:
        """The browser sends a picture as SVG, one at a time, and gets it back as a PDF."""

        def deliver(pdf: bytes) -> None:
            self.converted = {"number": self._number, "pdf": base64.b64encode(pdf).decode()}

        self._number = event.data.get("number")
        self._converting.start(partial(as_pdf, str(event.data.get("svg"))), deliver)

    def _failed(self, event: Any) -> None:
        if event.new:
            self.converted = {"number": self._number, "problem": event.new}
