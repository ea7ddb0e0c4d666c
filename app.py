"""The dashboard, for `panel serve app.py`."""

from dashboard.shell import build_page

build_page().servable()
