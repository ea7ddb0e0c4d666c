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
    on_dark = param.Dict(theme.ON_DARK)

    _esm = "".join(asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)
