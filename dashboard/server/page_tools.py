"""What the browser does for the whole page. assets/page_tools.js is the other half."""

import param
from panel.custom import JSComponent

from dashboard.plots import theme
from dashboard.words import markup

_SCRIPTS = "quick_layout.js", "late_widgets.js", "page_tools.js"


class PageTools(JSComponent):
    """Sets the size of type and the charts' colours, gives every plot its buttons, and shortens Bokeh's layout."""

    dark = param.Boolean(False)
    present = param.Boolean(False)
    on_dark = param.Dict(theme.ON_DARK)

    _esm = "".join(markup.asset(name).read_text(encoding="utf-8") for name in _SCRIPTS)
