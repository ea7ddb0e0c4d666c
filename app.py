"""The dashboard, for `panel serve app.py`."""

from dashboard.server.shell import build_page

build_page().servable()
