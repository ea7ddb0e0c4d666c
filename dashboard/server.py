"""The web server of `pluviscope serve`."""

import errno
import socket
import webbrowser

import click

from engine import PluviscopeError, Readings

_USUAL_PORT = 5006
_EVERY_ADDRESS = ("0.0.0.0", "::", "")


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


def run_server(readings: Readings | None, address: str, port: int | None, show: bool, seed: int) -> None:
    """Serve until interrupted."""
    port = _free_port(address, port)
    click.echo("Starting Pluviscope…", err=True)
    import panel as pn

    from dashboard.shell import build_page

    everywhere = address in _EVERY_ADDRESS
    host = "127.0.0.1" if everywhere else f"[{address}]" if ":" in address else address
    origins = ["*"] if everywhere else [f"{name}:{port}" for name in (host, "localhost")]
    server = pn.serve(
        {"/": lambda: build_page(readings, seed)},
        address=address,
        port=port,
        websocket_origin=origins,
        title="Pluviscope",
        show=False,
        start=False,
        verbose=False,
    )
    server.start()
    url = f"http://{host}:{port}/"
    click.echo(f"Pluviscope is at {url} (Ctrl+C stops it)")
    if show:
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()
