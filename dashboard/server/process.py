"""The web server of `pluviscope serve`."""

import asyncio
import errno
import gc
import json
import os
import secrets
import signal
import socket
import sys
import tempfile
import webbrowser
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from dashboard.server import door, head_start
from dashboard.session import hosting
from engine import PluviscopeError, Project, Readings
from engine.geography import town_index

_USUAL_PORT = 5006
_THIS_COMPUTER = {"0.0.0.0": "127.0.0.1", "": "127.0.0.1", "::": "::1"}
_LOGIN_DAYS = 400  # the most that browsers allow; a login ends sooner with the server, whose secret signs it


def _free_port(address: str, port: int | None) -> int:
    """Try the port before the slow imports, so that a mistake is told at once."""
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        with socket.create_server((address, _USUAL_PORT if port is None else port), family=family) as trial:
            return int(trial.getsockname()[1])
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise PluviscopeError(
                f"Cannot listen on {address}: {error.strerror}. Give an --address of this computer, "
                "and a --port above 1023."
            ) from error
        if port is not None:
            raise PluviscopeError(f"Port {port} is in use. Choose another with --port, or leave it out.") from error
        return _free_port(address, 0)


def _check_login(login: str) -> None:
    """Panel would take the name of a missing file for the password."""
    if not login.strip():
        raise PluviscopeError("The password of --basic-auth is empty. Give one, or a JSON file of them.")
    if login.lower().endswith(".json") or os.path.isfile(login):  # noqa: PTH113 (a long password is no error)
        try:
            users = json.loads(Path(login).read_bytes())
        except (OSError, ValueError):
            users = None
        if not isinstance(users, dict) or not users or not all(isinstance(word, str) for word in users.values()):
            raise PluviscopeError(f'{login} must be a readable file such as {{"name": "password"}}. Check it.')


def _unless_visitor_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Log an error, unless it is only that a tab was closed while a change was on its way there."""
    from tornado.websocket import WebSocketClosedError

    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _end(scratch: tempfile.TemporaryDirectory[str], _signal: int, _frame: Any) -> None:
    """Finish saving, delete the uploads and go, without waiting for threads. Workers end when their pipes close."""
    from dashboard.session.keeper import finish_saving

    finish_saving()
    scratch.cleanup()
    os._exit(0)


@dataclass(frozen=True)
class Hosting:
    """Where the server listens, and for whom. `login` is a password, or a file of names and passwords."""

    address: str = "127.0.0.1"
    port: int | None = None
    login: str | None = None
    origins: tuple[str, ...] = ()
    shared: bool = False
    language: str | None = None
    inches: bool = False


def run_server(data: Readings | Project | None, where: Hosting, show: bool, seed: int) -> None:
    """Serve until interrupted."""
    address, login = where.address.strip("[]"), where.login
    if login is not None:
        _check_login(login)
    origins = [*where.origins, *filter(None, os.environ.pop("BOKEH_ALLOW_WS_ORIGIN", "").split(","))]
    guard = door.Door(door.is_loopback(address), door.named_hosts(origins))
    hosting.set_personal(guard.local and not (guard.named or login or where.shared))
    port = _free_port(address, where.port)
    click.echo("Starting Pluviscope…", err=True)
    town_index.prepare()
    head_start.begin_fit(data, seed)
    import panel as pn

    from dashboard.server.language import login_page
    from dashboard.server.shell import build_page

    if data is not None:
        import_module("dashboard.pages.explore.page")
    gc.freeze()  # or each full collection would walk the libraries, and hold up every visitor
    # numpy gives up the interpreter hundreds of times in a click. While a thread saves a project, each would cost 5 ms.
    sys.setswitchinterval(2e-4)
    door.quieten_bokeh()
    pn.config.oauth_expiry = _LOGIN_DAYS
    host = _THIS_COMPUTER.get(address, address)
    host = f"[{host}]" if ":" in host else host
    scratch = tempfile.TemporaryDirectory(prefix="pluviscope-", ignore_cleanup_errors=True)
    tempfile.tempdir = scratch.name  # every visitor's temporary files go inside it
    gate = {"basic_auth": login, "cookie_secret": secrets.token_hex(32)} if login else {}
    if login:
        gate["login_template"] = str(login_page(Path(scratch.name), where.language))
    server = pn.serve(
        {"/": lambda: build_page(data, seed, where.language, where.inches)},
        address=address,
        port=port,
        websocket_origin=[door.ADMITTED],
        transforms=[guard],
        title="Pluviscope",
        show=False,
        start=False,
        verbose=False,
        check_unused_sessions_milliseconds=3_000,  # how soon a visitor who has left frees their jobs and memory
        unused_session_lifetime_milliseconds=15_000,
        **gate,
    )
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, partial(_end, scratch))
    server.io_loop.asyncio_loop.set_exception_handler(_unless_visitor_left)
    head_start.await_kept_fit()
    server.start()
    url = f"http://{host}:{port}/"
    click.echo(f"Pluviscope is at {url} (Ctrl+C stops it)")
    if show:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    server.io_loop.start()
