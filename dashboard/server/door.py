"""Which pages may open the server's websocket: its own, and those of the hosts that the operator names."""

import ipaddress
import logging
from collections.abc import Iterable
from dataclasses import dataclass
from traceback import extract_tb
from urllib.parse import urlsplit

from tornado.httputil import HTTPServerRequest
from tornado.web import OutputTransform

from engine import PluviscopeError

ADMITTED = "admitted.invalid"
"""The one origin on Bokeh's list. That list is fixed, and cannot hold "this host" or an IPv6 address."""

_USUAL_PORTS = 80, 443
_SESSION_KEYS = "bokeh-session-id", "bokeh-token"
_log = logging.getLogger(__name__)


def is_loopback(host: str) -> bool:
    """Whether only this computer is reached by that name or address."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _host_and_port(text: str) -> tuple[str, int | None]:
    """Of an origin or a Host header. The port is None if it is left out or is the scheme's usual one."""
    try:
        parts = urlsplit(text if "://" in text else f"//{text}")
        return parts.hostname or "", None if parts.port in _USUAL_PORTS else parts.port
    except ValueError:
        return "", None


def _is_after_close(record: logging.LogRecord) -> bool:
    """Once Bokeh has let a connection go, it fails an assertion at the tab's own close, or at its last change."""
    _, error, trace = record.exc_info or (None, None, None)
    calls = [frame.name for frame in extract_tb(trace)[-2:]]
    return isinstance(error, AssertionError) and calls in (["on_close", "session"], ["patch", "session"])


def quieten_bokeh() -> None:
    """Its own words on a refusal name a flag that this server does not have, and a closed tab is no fault."""
    needless = "Refusing websocket", "Failed sending message as connection was closed"
    logging.getLogger("bokeh.server.views.ws").addFilter(lambda record: not str(record.msg).startswith(needless))
    for name in ("tornado.application", "bokeh.server.protocol_handler"):
        logging.getLogger(name).addFilter(lambda record: not _is_after_close(record))


def named_hosts(given: Iterable[str]) -> frozenset[tuple[str, int | None]]:
    """The hosts of --allow-origin."""
    hosts = {text: _host_and_port(text.strip()) for text in given}
    for text, (name, _port) in hosts.items():
        if not name or "*" in name or " " in name:
            raise PluviscopeError(
                f"'{text}' is no host. Give each --allow-origin in full, such as rain.example.org or localhost:8000."
            )
    return frozenset(hosts.values())


@dataclass(frozen=True)
class Door:
    """Sees each request before its handler does. A server on loopback is `local`.

    Such a server answers only to this computer's names, since a web site can point a name of its own at 127.0.0.1.
    """

    local: bool
    named: frozenset[tuple[str, int | None]] = frozenset()

    def admits(self, origin: str, host: str) -> bool:
        """Whether a page of this origin may talk to the server, which it has called by the name `host`."""
        page = _host_and_port(origin)
        own = page == _host_and_port(host) and bool(page[0]) and (is_loopback(page[0]) or not self.local)
        return own or page in self.named

    def __call__(self, request: HTTPServerRequest) -> OutputTransform:
        for key in _SESSION_KEYS:  # or whoever wrote a link could join the session that it opens
            request.arguments.pop(key, None)
            request.query_arguments.pop(key, None)
        if request.headers.get("Upgrade", "").lower() == "websocket" and "Origin" in request.headers:
            origin = request.headers["Origin"]
            if not (admitted := self.admits(origin, request.host)):
                _log.warning("A page of %r was refused. If it is yours, name it with --allow-origin.", origin)
            request.headers["Origin"] = f"http://{ADMITTED}" if admitted else "null"
        if request.host.startswith("["):  # Panel cannot parse an IPv6 address, and the browser tells it the true one
            request.host = f"localhost{request.host.rpartition(']')[2]}"
        return OutputTransform(request)
