"""The parts of the page's state that its address holds."""

from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn


def asked_for(key: str) -> str:
    """A value in the address that the page was opened with; empty if there is none."""
    return bytes(pn.state.session_args.get(key, [b""])[0]).decode(errors="replace")


def write_link(location: Any, **values: object) -> None:
    """Put values in the address, and take out those that are None."""
    if location is not None:
        now = dict(parse_qsl(location.search.lstrip("?")))
        query = {key: value for key, value in (now | values).items() if value is not None}
        location.search = f"?{urlencode(query, safe=',:')}" if query else ""
