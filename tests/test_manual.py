"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from urllib.request import urlopen

import numpy as np
import pandas as pd
import pytest

import pluviscope
from tests.support import browsing
from tests.support.cluster import dask_cluster
from tests.support.commands import run

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").rglob("*.md"))
EXAMPLE = re.compile(r"```(sh|python)\n(.*?)```", re.DOTALL)
SCHEDULER = "tcp://127.0.0.1:8786"


def _serve(arguments, folder):
    """On loopback and a free port, whatever the example names."""
    command = [*browsing.PLUVISCOPE, *arguments, "--address", "127.0.0.1"]
    with browsing.server(command, ROOT, folder / "log") as url, urlopen(url) as page:
        assert b"Password" in page.read()


def _run(language, code, folder):
    if language == "python":
        exec(code, {})
        return
    for program, *arguments in map(shlex.split, re.split(r"\n|&&", code.strip())):
        assert program == "pluviscope"
        if arguments[0] == "serve":
            _serve(arguments, folder)
        else:
            assert (result := run(*arguments)).exit_code == 0, result.output
        if "-o" in arguments:
            assert Path(arguments[arguments.index("-o") + 1]).stat().st_size


@pytest.fixture(scope="module")
def examples(request, tmp_path_factory):
    """Runs a page's examples, once, and returns the folder that they wrote to."""

    @cache
    def folder_after(name):
        text, folder = (ROOT / "docs" / name).read_text(), tmp_path_factory.mktemp("manual")
        with ExitStack() as started, pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            if SCHEDULER in text:
                text = text.replace(SCHEDULER, started.enter_context(dask_cluster(ROOT, folder))[0])
            for language, code in EXAMPLE.findall(text):
                if "fetch" in code or "maranhao" in code:  # the data are then on disk, so nothing is downloaded
                    patch.setenv("PLUVISCOPE_DATA", str(request.getfixturevalue("real_data")))
                _run(language, code, folder)
        return folder

    return folder_after


@pytest.mark.parametrize(
    "page", [str(page.relative_to(ROOT / "docs")) for page in PAGES if EXAMPLE.search(page.read_text())]
)
def test_the_examples_run(page, examples):
    examples(page)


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
    for page in (ROOT / "README.md", *PAGES):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.is_file(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], page


def test_every_public_name_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "guides" / "notebook.md").read_text()))
    assert set(pluviscope.__all__) - listed == {"__version__"}
