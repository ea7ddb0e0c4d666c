"""What the browser does for the whole page. assets/page_tools.js is the other half."""

import param
from panel.custom import JSComponent

from dashboard import asset
from dashboard.plots import theme

_SCRIPTS = "internals.js", "page_tools.js"


class PageTools(JSComponent):
    """Sets the size of type and the charts' colours, gives every plot its buttons, and patches Bokeh and Panel."""

    dark = param.Boolean(False)
    present = param.Boolean(False)
    narrow = param.Boolean(False, doc="Whether the window is too narrow for a sidebar beside the page.")
    on_dark = param.Dict(theme.ON_DARK)

    _esm = "".join(asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)

    def __init__(self, **params: bool) -> None:
        super().__init__(height=0, width=0, margin=0, **params)
