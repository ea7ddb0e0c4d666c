import os
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pytest

from engine import PluviscopeError, fetch, load_network
from engine.datasets import catalogue
from engine.datasets.sources import default_data

GOOD = b"the published bytes"


@pytest.fixture
def mirror(served, monkeypatch):
    """The catalogue's entry, with one small file on a loopback server."""
    url = os.environ["PLUVISCOPE_MIRROR"]
    monkeypatch.delenv("PLUVISCOPE_MIRROR")
    entry = replace(catalogue.CATALOGUE["maranhao"], url=f"{url}/", files={"a.rda": sha256(GOOD).hexdigest()})
    monkeypatch.setitem(catalogue.CATALOGUE, "maranhao", entry)
    return served


def test_nothing_is_downloaded_unasked_or_twice(mirror):
    answers, asked = mirror
    answers["/a.rda"] = GOOD
    with pytest.raises(PluviscopeError, match="pluviscope fetch maranhao"):
        load_network("maranhao")
    assert (default_data(), asked) == ("demo", [])
    assert (fetch("maranhao") / "a.rda").read_bytes() == GOOD
    fetch("maranhao")
    assert (default_data(), asked) == ("maranhao", ["/a.rda"])


@pytest.mark.parametrize(
    ("answer", "message"),
    [(None, "answered 404"), (b"<html>Sign in</html>", "is corrupt"), ((GOOD[:5], len(GOOD)), "broke off")],
)
def test_a_failed_download_is_explained_and_leaves_nothing(mirror, tmp_path, answer, message):
    mirror[0].update({"/a.rda": answer} if answer else {})
    with pytest.raises(PluviscopeError, match=message):
        fetch("maranhao")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_cache_that_cannot_be_written_is_not_blamed_on_the_connection(mirror, tmp_path):
    mirror[0]["/a.rda"] = GOOD
    (tmp_path / "cache").touch()
    with pytest.raises(PluviscopeError, match="Cannot create the folder"):
        fetch("maranhao")


def test_a_damaged_copy_is_refused_and_fetched_again(mirror):
    mirror[0]["/a.rda"] = GOOD
    file = fetch("maranhao") / "a.rda"
    file.write_bytes(b"rot")
    with pytest.raises(PluviscopeError, match="is damaged"):
        load_network("maranhao")
    fetch("maranhao")
    assert file.read_bytes() == GOOD


def test_the_published_files_equal_their_tables(real_data, monkeypatch):
    monkeypatch.setenv("PLUVISCOPE_DATA", str(real_data))
    published, tables = load_network("maranhao"), load_network(real_data / "maranhao-tables")
    np.testing.assert_allclose(published.rain, tables.rain)
    np.testing.assert_allclose(published.stations.latitude, tables.stations.latitude)
    np.testing.assert_allclose(published.stations.longitude, tables.stations.longitude)
    assert published.start == tables.start
