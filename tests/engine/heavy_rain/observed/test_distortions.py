"""A real network, spoiled as real records are, gives the right answer, a question, or a warning beside the number."""

import json
import re
from dataclasses import replace

import h5netcdf
import numpy as np
import pandas as pd
import pytest

import engine
from engine.gauges.network import Doubt
from engine.heavy_rain.observed import cautions
from engine.heavy_rain.observed.events import check_fittable
from tests.support import networks
from tests.support.climates import CLIMATES, climate
from tests.support.commands import run
from tests.support.distortions import (
    ALL,
    changed,
    coded,
    copy_of_last,
    inches,
    month_on_last_day,
    only_in,
    running,
    tenths,
    weekends_on_monday,
)

pytestmark = pytest.mark.slow
RIGHT = None
UNIT = "unit|times its neighbours|neighbours imply"
DISTORTIONS = {
    "none": (lambda table: table, RIGHT),
    "one in inches": (changed(inches), UNIT),
    "one in tenths": (changed(tenths), UNIT),
    "one in centimetres": (changed(lambda rain: (rain / 10).round(2)), UNIT),
    "one in inches for two years": (changed(inches, years=(3, 4)), UNIT),
    "one in tenths for a year": (changed(tenths, years=(7, 7)), UNIT),
    "half in inches": (changed(inches, slice(0, None, 2)), UNIT),
    "all in inches": (changed(inches, ALL), UNIT),
    "all in tenths": (changed(tenths, ALL), UNIT),
    "all in tenths for two years": (changed(tenths, ALL, (0, 1)), UNIT),
    "all in inches for half the time": (changed(inches, ALL, (4, 7)), UNIT),
    "one a day late": (changed(lambda rain: rain.shift(1)), RIGHT),
    "all a day early": (changed(lambda rain: rain.shift(-1), ALL), RIGHT),
    "one half a year late": (changed(lambda rain: rain.shift(182)), "rainy season lies|zeros in a row"),
    "tens lost": (changed(lambda rain: (rain % 20).round(1)), "cut off"),
    "weekends as zeros": (changed(weekends_on_monday(0)), "later day"),
    "weekends as zeros for three years": (changed(weekends_on_monday(0), years=(2, 4)), "later day"),
    "weekends as zeros at all": (changed(weekends_on_monday(0), ALL), "later day"),
    "weekends blank": (changed(weekends_on_monday(np.nan)), "after missing days"),
    "weekends blank at all": (changed(weekends_on_monday(np.nan), ALL), "after missing days"),
    "monthly totals": (changed(month_on_last_day, ALL), "totals of many days"),
    "running through the month": (changed(running("M")), "running totals"),
    "running through the year": (changed(running("Y")), "running totals"),
    "running at all": (changed(running("M"), ALL), "running totals"),
    "running for a year": (changed(running("M"), years=(4, 4)), "running totals"),
    "99.9 for missing": (changed(coded(99.9)), "99.9 mm"),
    "99 for missing, seldom": (changed(coded(99, 0.003), ALL), "99 mm"),
    "888 for missing": (changed(coded(888)), "888 mm"),
    "999 for missing": (changed(coded(999), ALL), "999 mm"),
    "444 for missing": (changed(coded(444)), "444 mm"),
    "8888 for missing": (changed(coded(8888), ALL), RIGHT),
    "-1 for dry": (changed(lambda rain: rain.mask(rain == 0, -1)), "dry"),
    "zeros for missing": (changed(lambda rain: 0 * rain, years=(4, 5)), "zeros in a row"),
    "zeros for missing at all": (changed(lambda rain: 0 * rain, ALL, (4, 4)), "reads 0"),
    "zeros out of season": (changed(only_in(range(1, 4), 0)), "nobody read"),
    "zeros out of season at all": (changed(only_in(range(1, 7), 0), ALL), "from July to December is 0"),
    "overflow at 15 mm": (changed(lambda rain: rain.clip(upper=15)), "the most that the gauge holds"),
    "spread over the week": (
        changed(lambda r: r.groupby(r.index.to_period("W")).transform("mean").round(1)),
        "spread|not each day",
    ),
    "a year typed twice": (changed(lambda rain: rain.shift(365), years=(2, 2)), "copy"),
    "a gauge typed twice": (copy_of_last, "copy"),
    "years that nobody covers": (lambda table: table.drop(table["2016":"2018"].index), "No gauge was read in 2016"),
    "a season that nobody covers": (lambda table: table.drop(table["2016-01":"2016-05"].index), "No gauge was read"),
    "half of each year": (changed(only_in(range(1, 7)), ALL), "from January to June"),
    "five months": (lambda table: table["2019-01":"2019-05"], "at least a year"),
    "fourteen months": (lambda table: table["2019-01":"2020-02"], "only 1.2 years"),
}
"""What is done to the table, and what she must be told unless the count comes out right all the same."""


@pytest.fixture(scope="module")
def sound(maranhao):
    """Six gauges from 2013 to 2020, before s5's own fault begins."""
    return replace(maranhao, stations=maranhao.stations.only(range(6)), rain=maranhao.rain[:6, :2922])


def written(folder, network, spoil):
    table = pd.DataFrame(network.rain.T, pd.DatetimeIndex(network.dates, name="date"), network.stations.ids)
    spoil(table).to_csv(networks.write_tables(folder, network) / "rain.csv")
    return folder


def told_at(events, gauge=0):
    return [*cautions.of_the_record(events), *cautions.of_the_readings(events, [gauge])]


@pytest.mark.parametrize("name", DISTORTIONS)
def test_a_spoiled_record_is_right_or_says_so(name, sound, tmp_path):
    spoil, expected = DISTORTIONS[name]
    try:
        events = engine.find_events(engine.load_network(written(tmp_path, sound, spoil)))
        check_fittable(events)
    except engine.PluviscopeError as question:
        assert expected and re.search(f"{expected}|--units|--blank", str(question))
        return
    if expected is RIGHT or not told_at(events):
        assert told_at(events) == []
        assert events.observed_mean() == pytest.approx((sound.rain >= 20).sum(axis=1) / 8, rel=0.05)
    else:
        assert re.search(expected, " ".join(told_at(events)))
        assert len(told_at(events)) <= 3


@pytest.mark.parametrize("name", ["all in inches", "all in tenths", "half in inches"])
def test_a_wrong_answer_about_the_unit_is_doubted(name, sound, tmp_path):
    network = engine.load_network(written(tmp_path, sound, DISTORTIONS[name][0]), units="mm")
    assert "The unit may be" in " ".join(told_at(engine.find_events(network, 2)))


def test_dry_days_that_are_said_to_be_missing_are_doubted(sound, tmp_path):
    network = engine.load_network(written(tmp_path, sound, changed(lambda rain: rain[rain > 0])), blank="missing")
    assert "Dry days were probably left blank" in " ".join(told_at(engine.find_events(network)))


def test_a_threshold_that_is_hardly_reached(sound):
    assert "hardly ever reached" in " ".join(told_at(engine.find_events(sound, 150)))
    assert told_at(engine.find_events(sound, 50)) == []


def test_the_warning_goes_wherever_the_number_goes(sound, tmp_path):
    data, saved = written(tmp_path / "data", sound, changed(coded(99.9))), tmp_path / "fit.nc"
    words, place = "99.9 mm is the reading", (sound.stations.latitude[0], sound.stations.longitude[0])
    assert words in run("fit", data, "-o", saved, "--draws", 50, "--max-draws", 50).stderr
    assert words in " ".join(
        json.loads(run("predict", saved, "--lat", place[0], "--lon", place[1], "--json").stdout)["warnings"]
    )
    assert words in run("indices", data).stderr
    assert words in run("validate", data, "--model", "idw").stderr
    assert words in engine.find_wet_days(engine.read_gauges(data).gauges[0]).warnings[0]
    fit = engine.load_fit(saved)
    assert words in engine.predict_map(fit, size=4).attrs["warnings"]
    assert words in " ".join(engine.simulate(fit, *place, runs=2).warnings)
    with h5netcdf.File(saved, "a") as file:  # as an earlier release wrote it, with flags alone
        del file.attrs["doubts"]
    assert words in " ".join(engine.predict(engine.load_fit(saved), *place).warnings)


def test_a_gauge_with_the_opposite_season_does_not_spoil_the_fit(maranhao):
    rain = np.vstack([np.roll(maranhao.rain[0], 182), maranhao.rain[1:]])
    events = engine.find_events(replace(maranhao, rain=rain))
    fit = engine.fit_model(events, sampling=engine.Sampling(chains=2, warmup=100, draws=100, max_draws=100))
    for gauge in (0, 10):
        found = engine.predict(fit, maranhao.stations.latitude[gauge], maranhao.stations.longitude[gauge])
        assert found.annual.typical.mean == pytest.approx((rain[gauge] >= 20).sum() / 10, rel=0.1)


def test_a_doubt_of_the_reader_is_told_too(sound):
    doubts = Doubt("These are cells."), Doubt("It was moved.", "s2"), Doubt("Gone.", "other")
    events = engine.find_events(replace(engine.Readings.of(sound), doubts=doubts).network())
    assert told_at(events, 1) == ["These are cells.", "Counts at and near gauge s2 may be wrong. It was moved."]


def test_the_fault_of_s5_is_told_near_it_and_nowhere_else(maranhao):
    events = engine.find_events(maranhao)
    assert [gauge for gauge in range(20) if told_at(events, gauge)] == [4]
    assert len(cautions.of_the_readings(events)) == 1


@pytest.mark.parametrize("name", ["demo", *CLIMATES])
def test_sound_networks_get_no_warning(name):
    events = engine.find_events(engine.load_network(name) if name == "demo" else climate(**CLIMATES[name])[0])
    assert cautions.of_the_record(events) + cautions.of_the_readings(events) == []
