"""The manual's examples run, its links lead somewhere, and its reference leaves nothing out."""

import re
import shlex
from functools import cache
from pathlib import Path
from unittest import mock

import click
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

import pluviscope
from dashboard.cli import main
from tests.support import noaa
from tests.support.commands import run
from tests.support.files_server import serving

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
EXAMPLE = re.compile(r"```(sh|python)\n(.*?)```", re.DOTALL)


def _run(line):
    """A server is not started, since the browser tests do that; its options are read and checked."""
    program, *arguments = shlex.split(line)
    assert program == "pluviscope"
    with (
        mock.patch("dashboard.server.process.run_server") as server,
        mock.patch("dashboard.server.head_start.wake_worker"),
    ):
        assert (result := run(*arguments)).exit_code == 0, result.output
    assert server.called == (arguments[:1] in ([], ["serve"]))
    if "-o" in arguments:
        assert Path(arguments[arguments.index("-o") + 1]).stat().st_size


@pytest.fixture(scope="module")
def examples(request, tmp_path_factory):
    """Runs a page's examples, once, and returns the folder that they wrote to."""

    @cache
    def folder_after(name):
        folder = tmp_path_factory.mktemp("manual")
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            for language, code in EXAMPLE.findall((DOCS / name).read_text(encoding="utf-8")):
                if "fetch ghcn" in code:
                    patch.setenv("PLUVISCOPE_MIRROR", mirror)
                    patch.setenv("PLUVISCOPE_CACHE", str(own_cache))
                elif "fetch" in code:  # the data are then on disk, so nothing is downloaded
                    patch.setenv("PLUVISCOPE_DATA", str(request.getfixturevalue("real_data")))
                if language == "python":
                    exec(code, {})
                else:
                    for line in re.split(r"\n|&&", code.strip()):
                        _run(line)
        return folder

    own_cache = tmp_path_factory.mktemp("cache")  # so that no other test finds this stand-in's list of gauges
    (own_cache / "towns").symlink_to(request.config.cache.mkdir("towns"))
    with serving(noaa.folder(noaa.region(8, 1981, 1990))) as (mirror, _):
        yield folder_after


@pytest.mark.parametrize(
    "page", [page.relative_to(DOCS).as_posix() for page in PAGES if EXAMPLE.search(page.read_text(encoding="utf-8"))]
)
def test_the_examples_run(page, examples):
    examples(page)


def test_the_tutorial_ends_in_a_report_on_its_town(examples):
    report = (examples("tutorial.md") / "report.html").read_text(encoding="utf-8")
    assert "Nairobi" in report and "GHCN-Daily" in report


def test_the_notebook_runs_and_is_stored_without_outputs(demo_regional, tmp_path, monkeypatch):
    notebook = nbformat.read(DOCS / "example.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    figures = [cell.outputs[-1].data for cell in notebook.cells if "pluviscope.plot_" in cell.source]
    assert ["text/html" in figure for figure in figures] == [True] * 3
    assert pluviscope.load_fit(tmp_path / "fit.nc").model == "regional" and (tmp_path / "map.tif").stat().st_size


def test_franconia_is_fitted_no_worse_than_by_rwgen(real_data, examples):
    fit, peer = pluviscope.load_cells(examples("methods/discs.md") / "franconia.nc"), real_data / "franconia" / "rwgen"
    limits = {"variance_1h": 0.134, "variance_24h": 0.076, "dry_24h": 0.048, "cross_correlation_24h": 0.049}
    assert [fit.median_relative_error(name) <= limit for name, limit in limits.items()] == [True] * 4
    theirs = pd.read_csv(peer / "reference_statistics.csv").query(
        "Name == 'variance' and Duration == '1H' and Month == 1"
    )
    assert np.median(fit.months[1].observed["variance_1h"]) == pytest.approx(theirs["Value"].median(), rel=0.03)
    assert fit.by_altitude[1][1] > 0


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (*ROOT.glob("*.md"), *PAGES):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = page.parent / name if name else page
            assert target.is_file(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], page


def test_every_public_function_is_listed():
    text = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("guides/*.md"))
    assert {name for name in pluviscope.__all__ if name.islower() and name not in text} == {"__version__"}


def _commands(group, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        yield from _commands(command, (*path, name)) if isinstance(command, click.Group) else [((*path, name), command)]


def test_every_command_and_option_is_in_the_reference():
    shared, _, rest = (DOCS / "reference.md").read_text(encoding="utf-8").partition("## Commands\n")
    general, *rows = rest.partition("## JSON keys")[0].split("\n| `")
    for path, command in _commands(main):
        (row,) = [row for row in rows if re.match(rf"\[?{' '.join(path)}[]` ]", row)]
        named = set(re.findall(r"-[-\w]+", shared + general + row))
        options = [each.opts for each in command.params if isinstance(each, click.Option)]
        assert [names for names in options if named.isdisjoint(names)] == [], path
