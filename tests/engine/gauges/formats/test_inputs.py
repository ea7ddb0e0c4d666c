"""Folders, archives, limits, and files that are spoilt."""

import gzip
import io
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError, check_gauges, read_gauges
from engine.base import limits
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.gauges.formats.pieces import Answers
from engine.gauges.formats.reader import read_files
from tests.support import layouts


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def year(number, mm=1):
    return "date,rain\n" + "".join(f"{number}-01-{day},{mm}\n" for day in range(10, 29))


def test_yearly_files_are_joined_namesakes_kept_apart_and_bad_files_listed(tmp_path):
    inner = zipped({"farm 2002.csv.gz": gzip.compress(year(2002).encode()), "__MACOSX/._farm": b"\0"})
    files = {"farm_2001.csv": year(2001), "more.zip": inner, "a/rain.csv": year(2001), "b/rain.csv": year(2001, 2)}
    (tmp_path / "all.zip").write_bytes(zipped({**files, "../photo.jpg": b"\xff\0\0\0", "cut.zip": inner[:50]}))
    readings = read_gauges(tmp_path)
    assert {gauge.id: np.nansum(gauge.rain) for gauge in readings.gauges} == {
        "farm": 38,
        "all.zip/a/rain.csv": 19,
        "all.zip/b/rain.csv": 38,
    }
    assert ["not a text table" in readings.skipped[0], "damaged" in readings.skipped[1]] == [True, True]
    assert [path.name for path in tmp_path.iterdir()] == ["all.zip"]


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("MAX_UNPACKED_BYTES", 700, "Unpacked, the data set holds more than"),
        ("MAX_FILES", 2, "more than 2 files"),
        ("MAX_GAUGES", 1, "more than 1 gauges"),
        ("MAX_YEARS", 5, "span more than 5 years"),
        ("MAX_GAUGE_DAYS", 5000, "gauge-days"),
    ],
)
def test_limits_stop_the_whole_load(tmp_path, monkeypatch, limit, value, message):
    (tmp_path / "all.zip").write_bytes(zipped({"a.csv": year(2001), "b.csv": year(2011)}))
    assert len(read_gauges(tmp_path).gauges) == 2
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(PluviscopeError, match=message):
        read_gauges(tmp_path)


def test_a_huge_member_is_refused_before_it_is_unpacked(tmp_path):
    content = bytearray(zipped({"a.csv": year(2001)}))
    size = content.index(b"PK\1\2") + 24
    content[size : size + 4] = (10**9).to_bytes(4, "little")
    (tmp_path / "all.zip").write_bytes(content)
    with pytest.raises(PluviscopeError, match="more than 250 MB"):
        read_gauges(tmp_path)


def spoilt(content, edits):
    for where, replacement in edits:
        at = int(where * len(content))
        content = content[:at] + replacement + content[at + 2 :]
    return content


@pytest.fixture(scope="module")
def samples(real_data):
    return [path.read_bytes()[:4000].rpartition(b"\n")[0] for path in sorted((real_data / "formats").glob("*/*"))]


PIECES = st.sampled_from([b"", b"\n", b";", b",", b'"', b" ", b"-", b"999999999999", b"1e99", b"\xe9", b":", b"\t"])


@given(st.lists(st.tuples(st.floats(0, 1), PIECES), max_size=4))
def test_a_spoilt_file_is_read_or_refused_but_never_crashes(samples, edits):
    for content in (*samples, year(2001).encode(), zipped({"a.csv": year(2001)})):
        with suppress(PluviscopeError):
            found = read_files([InputFile("x", spoilt(content, edits))], Source(), Answers({"date_order": "dmy"}))
            assert isinstance(found, list) or check_gauges(found).stations[0].valid_days >= 0


def test_any_layout_that_is_spoilt_is_read_or_refused():
    rng, scraps = (
        np.random.default_rng(0),
        [b"", b"\n", b";", b",", b'"', b" ", b"-", b"9" * 30, b"1e99", b"#", b":", b"0"],
    )
    for _ in range(150):
        content = layouts.random_file(rng).content[: rng.choice([300, 1500, 4000])]
        edits = [(rng.random() ** 3, scraps[rng.integers(len(scraps))]) for _ in range(rng.integers(5))]
        with suppress(PluviscopeError):
            found = read_files([InputFile("x", spoilt(content, edits))], Source(), Answers({"blank": "dry"}))
            assert isinstance(found, list) or len(found.gauges[0].rain)


@pytest.mark.parametrize(
    "text",
    [
        "date,rain\n1601-01-01 00:00,1\n1601-01-01 00:01,1\n1601-01-01 00:02,1\n2399-01-01 00:00,1\n",
        "date," + "a," * 300_000 + "\n2001-01-01," + "1," * 300_000,
        "Latitude " + "1:" * 500_000,
        ("9" * 2000 + " ") * 500,
        'date,rain\n2001-01-01,"1\n' + "2001-01-02,1\n" * 20_000,
        "Day,Jan,Feb,Mar\n" * 1000,
    ],
    ids=["centuries of minutes", "too wide", "one long line", "huge numbers", "an open quote", "only headers"],
)
def test_a_monstrous_file_is_refused_in_little_memory(text):
    tracemalloc.start()
    try:
        with pytest.raises(PluviscopeError):
            read_files([InputFile("x", text.encode())], Source(), Answers())
        assert tracemalloc.get_traced_memory()[1] < 100 * limits.MEGABYTE
    finally:
        tracemalloc.stop()
