"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from contextlib import ExitStack
from pathlib import Path
from urllib.request import urlopen

import pytest

import pluviscope
from tests.support import browsing
from tests.support.cluster import dask_cluster
from tests.support.commands import run

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
EXAMPLE = re.compile(r"```(sh|python)\n(.*?)```", re.DOTALL)
SCHEDULER = "tcp://127.0.0.1:8786"


def _serve(arguments, folder):
    """On loopback and a free port, whatever the example names."""
    command = [*browsing.PLUVISCOPE, *arguments, "--address", "127.0.0.1"]
    with browsing.server(command, ROOT, folder / "log") as url, urlopen(url) as page:
        assert b"Password" in page.read()


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda page: page.name)
def test_the_examples_run(page, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, code in EXAMPLE.findall(page.read_text()):
        if "fetch" in code or "maranhao" in code:  # the data are then on disk, so nothing is downloaded
            monkeypatch.setenv("PLUVISCOPE_DATA", str(request.getfixturevalue("real_data")))
        with ExitStack() as started:
            if SCHEDULER in code:
                code = code.replace(SCHEDULER, started.enter_context(dask_cluster(ROOT, tmp_path))[0])
            if language == "python":
                exec(code, {})
                continue
            for program, *arguments in map(shlex.split, re.split(r"\n|&&", code.strip())):
                assert program == "pluviscope"
                if arguments[0] == "serve":
                    _serve(arguments, tmp_path)
                else:
                    assert (result := run(*arguments)).exit_code == 0, result.output
                if "-o" in arguments:
                    assert Path(arguments[arguments.index("-o") + 1]).stat().st_size


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (ROOT / "README.md", *PAGES):
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.is_file(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], page


def test_every_public_name_is_listed():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "notebook.md").read_text()))
    assert set(pluviscope.__all__) - listed == {"__version__"}
