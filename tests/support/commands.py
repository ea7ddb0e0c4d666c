"""Running the command line."""

from click.testing import CliRunner

from dashboard.cli import main


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
