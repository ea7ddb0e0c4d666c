import pytest

from engine.datasets import download
from tests.support.files_server import serving


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The answers of a mirror and the paths asked of it, with an empty cache and short waits."""
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(download, "FIRST_WAIT_SECONDS", 0.005)
    answers = {}
    with serving(answers) as (url, asked):
        monkeypatch.setenv("PLUVISCOPE_MIRROR", url)
        yield answers, asked
