"""A project as DATA gives what its files gave."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from engine import PluviscopeError
from engine.datasets.sources import make_project
from engine.projects.adding import added, added_hours
from engine.projects.store import save_project
from tests.support import networks
from tests.support.projects import assert_same


@pytest.fixture
def folder(tmp_path):
    """g1 writes only its wet days. g2 has a gap."""
    rain = networks.seasonal_rain(3, years=2) + 2.0 * (np.arange(730) % 5 == 0)
    rain[0, rain[0] == 0], rain[1, 100:110] = np.nan, np.nan
    return networks.write_tables(tmp_path / "tables", networks.network(rain))


def test_it_needs_none_of_the_files(folder, tmp_path):
    expected = {blank: engine.read_gauges(folder, blank=blank) for blank in ("dry", "missing")}
    save_project(make_project(folder, blank="dry"), path := tmp_path / "any name")
    shutil.rmtree(folder)
    assert_same(expected["dry"], engine.read_gauges(path))
    for blank, readings in expected.items():  # the answer is never applied twice, and it can be changed
        assert_same(readings, engine.read_gauges(path, blank=blank))
    inside = engine.read_gauges(path, box=(-9.9, -51, -9, -49))
    assert [gauge.id for gauge in inside.gauges] == ["g2", "g3"]
    assert np.isnan(inside.gauges[0].rain).sum() == 10  # the answer was about g1, and stays so


def test_options_that_cannot_apply_are_refused_and_a_list_of_stations_applies(folder, tmp_path):
    save_project(make_project(folder), path := folder / "p.pluviscope")
    with pytest.raises(PluviscopeError, match="Leave out --units"):
        engine.read_gauges(path, units="inch")
    with pytest.raises(PluviscopeError, match="give it by itself"):
        engine.read_gauges([path, folder / "rain.csv"])
    assert engine.read_gauges(folder).skipped == ("p.pluviscope is a project. Open it by itself.",)
    (tmp_path / "s.csv").write_text("station,latitude,longitude\ng2,-11,-51\n")
    assert engine.read_gauges(path, stations=tmp_path / "s.csv").gauges[1].latitude == -11


def test_hours_stay_hours_and_follow_the_choices(tmp_path):
    rng, times = np.random.default_rng(0), pd.date_range("2001-01-01", periods=24 * 40, freq="h")
    rain = rng.exponential(2, (len(times), 3)).round(1) * (rng.random((len(times), 3)) < 0.1)
    pd.DataFrame(rain, times, ["a", "b", "c"]).to_csv(tmp_path / "hours.csv", index_label="time")
    project, path = make_project(tmp_path / "hours.csv"), tmp_path / "p.pluviscope"
    save_project(project, path)
    assert_same(engine.read_records(tmp_path / "hours.csv"), engine.read_records(path))
    masks = (engine.Mask("c", "2001-01-04", "2001-01-04"),)
    project = project.with_choices(left_out=("a",), masks=masks, first="2001-01-03", last="2001-01")
    save_project(replace(project, readings=project.readings.located({"b": (5.0, 6.0)})), path)
    hours, expected = engine.read_records(path), rain[48 : 31 * 24, 1:].T.copy()
    expected[1, 24:48] = np.nan
    np.testing.assert_array_equal(hours.rain, expected)
    assert (hours.ids, str(hours.start), hours.latitude[0]) == (("b", "c"), "2001-01-03", 5)


def test_added_gauges_and_days_join_those_of_a_project(project):
    old = engine.Readings.of(networks.network([[1, 2, 3], [4, 5, 6]]))
    new = engine.Readings.of(networks.network([[9, np.nan, 7], [6, 1, 1], [0, 0, 0]], start="2001-01-03"))
    both = added(old, new)
    np.testing.assert_array_equal(both.network().rain[:2], [[1, 2, 9, np.nan, 7], [4, 5, 6, 1, 1]])
    assert (len(both.gauges), both.notes[0].count("differ from the project at g1.")) == (3, 1)
    hours = project.hourly
    later = replace(hours, ids=("g4", "g9"), start=hours.start + np.timedelta64(90, "D"))
    rain = added_hours(hours, later).rain
    np.testing.assert_array_equal(rain[1], np.append(hours.rain[1], hours.rain[0]))
    assert np.isnan(rain).sum(axis=1).tolist() == [2160, 0, 2160]
