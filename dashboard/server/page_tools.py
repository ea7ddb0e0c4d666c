"""What the browser does for the whole page. assets/page_tools.js is the other half."""

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.plots import theme

_SCRIPTS = "internals.js", "page_tools.js"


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

    _esm = "".join(asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)
