"""The command that opens the dashboard."""

import click

import engine
from dashboard.cli import data_options, options
from dashboard.cli.data_options import Data
from dashboard.server import head_start
from engine.base.seeds import check_seed


@click.command()
@data_options.data(required=False)
@click.option("--port", type=click.IntRange(0, 65535), help="Default: 5006, or a free port if that is taken.")
@click.option("--address", default="127.0.0.1", show_default=True, help="0.0.0.0 lets other computers in.")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.option("--basic-auth", metavar="PASSWORD|FILE.json", envvar="PLUVISCOPE_BASIC_AUTH", help="Ask for a login.")
@click.option("--allow-origin", "origins", multiple=True, metavar="HOST[:PORT]", help="A proxy's or other site's name.")
@click.option("--shared", is_flag=True, help="Keep no projects on the server, even if only this computer reaches it.")
@options.language
@options.inches
@options.scheduler
@options.seed
def serve(
    data: Data,
    port: int | None,
    address: str,
    no_browser: bool,
    basic_auth: str | None,
    origins: tuple[str, ...],
    shared: bool,
    language: str | None,
    inches: bool,
    seed: int,
) -> None:
    """Open the dashboard on DATA: demo, a catalogue name, a project, a folder or files."""
    check_seed(seed)
    if not data.names and data.has_options:
        raise engine.PluviscopeError("Those options describe the data. Name the data too.")
    head_start.wake_worker()
    served = data.to_serve() if data.names else None
    from dashboard.server.process import Hosting, run_server

    run_server(served, Hosting(address, port, basic_auth, origins, shared, language, inches), not no_browser, seed)
