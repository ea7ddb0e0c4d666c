import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError, StormRule, read_tracks
from engine.base.inputs import InputFile
from engine.cyclones.marks import wind_curve
from engine.cyclones.window import Window
from tests.support.processes import HURDAT2


def read(text):
    return read_tracks(InputFile("tracks.txt", text if isinstance(text, bytes) else text.encode()))


def test_the_date_line_missing_winds_and_off_hour_records():
    first, second = read(HURDAT2).storms
    assert [first.label, second.label] == ["Ana (2001)", "EP022002 (2002)"]
    assert first.longitude.tolist() == pytest.approx([-179.0, -179.8, 179.6, 178.9])
    assert first.ages.tolist() == pytest.approx([0, 0.25, 9.5 / 24, 0.5])
    np.testing.assert_array_equal(first.wind, [30, np.nan, 70, 65])
    assert wind_curve(first)[:4].tolist() == [30, 30, 65, 65]
    assert (first.peak, second.latitude[0]) == (70, -8.5)
    assert Window.around(first.latitude, first.longitude) == Window(175, 10, 185, 20)


@pytest.mark.parametrize(
    "saved",
    [
        HURDAT2.replace("\n", "\r\n").encode("utf-8-sig"),
        HURDAT2.encode("utf-16"),
        HURDAT2.replace(" ", "").replace(",", ";").replace(";0600", ";600"),
        HURDAT2.replace("179.6E", "180.4W") + "\n\n",
        gzip.compress(HURDAT2.encode(), mtime=0),
    ],
    ids=["windows", "utf-16", "spreadsheet", "past-180", "gzip"],
)
def test_other_ways_to_save_it(saved):
    storm = read(saved).storms[0]
    assert storm.longitude.tolist() == pytest.approx([-179.0, -179.8, 179.6, 178.9])
    assert str(storm.times[1]) == "2001-08-30T06:00"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("20010830, 0600", "20010230, 0600", "line 3: '20010230, 0600' is not a date"),
        ("0930", "0530", "line 4: this record is earlier"),
        ("12.4N", "92.4N", "line 3: '92.4N' is not a latitude"),
        ("179.6E", "179.6", "line 4: '179.6' is not a longitude"),
        (" 70,", " 7O,", "line 4: '7O' is not a wind"),
        ("HU", "7", "line 4: '7' is not a status"),
        ("ANA,      4", "ANA,      5", "line 6: storm CP012001 announces 5 records on line 1 and has 4"),
        ("ANA,      4", "ANA,      3", "line 5: a storm's heading"),
        ("EP022002", "CP012001", "line 6: storm CP012001 is there twice"),
        (HURDAT2.splitlines()[-1] + "\n", "", "line 7: the file is cut off"),
        (HURDAT2, HURDAT2[:-40], "line 8: .* may be cut off"),
        (HURDAT2, "date,rain\n2001-01-01,4\n", "line 1: a storm's heading"),
    ],
    ids=range(12),
)
def test_a_malformed_line_is_named(old, new, words):
    with pytest.raises(PluviscopeError, match=f"tracks.txt, {words}"):
        read(HURDAT2.replace(old, new))


@given(st.integers(0, len(HURDAT2)), st.integers(0, 30), st.text("0123456789,.-NW \n²", max_size=4))
def test_a_damaged_file_is_refused_or_gives_possible_storms(start, length, typed):
    with suppress(PluviscopeError):
        for storm in read(HURDAT2[:start] + typed + HURDAT2[start + length :]).storms:
            assert (np.abs(storm.latitude) <= 90).all()
            assert (np.abs(storm.longitude) <= 180).all()
            assert (np.diff(storm.ages) >= 0).all()


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ({"min_records": 2}, 2),
        ({"min_records": 4}, 1),
        ({"min_records": 2, "tropical_only": True}, 1),
        ({"min_records": 2, "min_wind": 70}, 1),
        ({"min_records": 2, "min_wind": 71}, 0),
        ({"min_records": 2, "last": "2001-08-30"}, 1),
        ({"min_records": 2, "first": 2002}, 1),
    ],
)
def test_rules_at_their_limits(rule, kept):
    assert len(StormRule(**rule).select(read(HURDAT2)).storms) == kept


def test_the_atlantic_counts(real_data, monkeypatch):
    monkeypatch.setenv("PLUVISCOPE_DATA", str(real_data))
    tracks = read_tracks("atlantic")
    assert len(tracks.storms) == 1991
    assert str(StormRule().select(tracks)).startswith("527 storms formed from 1970-05-17 to 2023-10-10")
    assert len(StormRule(tropical_only=True).select(tracks).storms) == 397
