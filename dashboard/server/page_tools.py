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

_SCRIPTS = "internals.js", "pictures.js", "page_tools.js"


class Unseen(JSComponent):
    """A script that draws nothing."""

    def __init__(self, **params: object) -> None:
        super().__init__(height=0, width=0, margin=0, **params)


class Window(Unseen):
    """The browser's window. assets/window.js is the other half."""

    room = param.String("wide", doc="`snug` has no room for a sidebar beside a map; `narrow` has none at all.")

    _esm = asset("window.js").read_text(encoding="utf-8")


class PageTools(Unseen):
    """Sets the size of type and the charts' colours, gives every plot its buttons, and patches Bokeh and Panel."""

    dark = param.Boolean(False)
    present = param.Boolean(False)
    on_dark = param.Dict(theme.ON_DARK)
    converted = param.Dict({}, doc="The `number` of the last request for a PDF, and the `pdf` or the `problem`.")

    _esm = "".join(asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)

    def __init__(self, **params: bool) -> None:
        super().__init__(**params)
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
