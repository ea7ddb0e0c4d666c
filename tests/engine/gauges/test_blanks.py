"""Records in which only the wet days were written down."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import engine
from tests.support import networks
from tests.support.commands import run

DAYS = pd.date_range("2001-01-01", "2006-12-31")


def made_up(seed=0, wet=0.3, swing=0.0):
    rng, chance = np.random.default_rng(seed), wet * (1 + swing * np.cos(2 * np.pi * (DAYS.day_of_year - 60) / 365))
    return (rng.random(len(DAYS)) < chance) * (0.1 + rng.exponential(10, len(DAYS)).round(1))


def typed(folder, *columns, **options):
    networks.write_tables(folder, networks.network(np.zeros((len(columns), 1))))
    cells = {f"g{k}": column for k, column in enumerate(columns, 1)}
    pd.DataFrame(cells, DAYS.rename("date")).to_csv(folder / "rain.csv")
    return engine.read_gauges(folder, **options)


def blanked(rain, mark="", where=True):
    return np.where((rain == 0) & where, mark, rain.astype(str))


def test_nothing_is_computed_until_the_blanks_are_explained(tmp_path):
    readings = typed(tmp_path, made_up(), blanked(made_up(1)))
    assert [
        [flag.kind for flag in each.flags].count("blank-days") for each in engine.check_gauges(readings).stations
    ] == [0, 1]
    gauge = readings.gauges[1]
    for compute in (
        readings.network,
        lambda: engine.compute_index(gauge, "r20mm"),
        lambda: engine.find_wet_days(gauge),
        lambda: engine.read_records(tmp_path),
    ):
        with pytest.raises(engine.PluviscopeError, match=r"g2 has many gaps.*--blank dry\|missing"):
            compute()
    assert [run("indices", tmp_path, *more).exit_code for more in ([], ["--blank", "dry"], ["--gauge", "g1"])] == [
        2,
        0,
        0,
    ]
    assert np.isnan(engine.load_network(tmp_path, blank="missing").rain[1]).mean() > 0.6
    assert readings.masked([engine.Mask("g2", "2001-02-01", "2006-12-31")]).network().masks


@pytest.mark.parametrize("mark", ["", "-", "NA", "-99.9", "-1"])
def test_dry_gives_the_record_back_and_spares_gauges_that_write_zeros(tmp_path, mark):
    gappy = np.where(np.arange(len(DAYS)) % 97 == 5, np.nan, made_up(1))
    rain = typed(tmp_path, blanked(made_up(), mark), gappy, blank="dry").network().rain
    np.testing.assert_allclose(rain, [made_up(), gappy])


def test_only_the_stretch_without_zeros_is_filled(tmp_path):
    rain = made_up()
    cells = blanked(rain, where=DAYS.year >= 2005)
    cells[[100, 101]], cells[[1800, 1801]], rain[[100, 101, 1800, 1801]] = "", "NA", np.nan
    (flag,) = typed(tmp_path, cells).gauges[0].wet_only
    assert (flag.start - DAYS[1461].date()).days in range(-10, 20) and flag.end.year == 2006
    np.testing.assert_allclose(typed(tmp_path, cells, blank="dry").gauges[0].rain, rain)


def test_traces_do_not_hide_it(tmp_path):
    cells = blanked(rain := made_up())
    cells[(rain > 0) & (rain < 2.5)] = "T"  # a fifth of the entries
    assert np.isfinite(typed(tmp_path, cells, blank="dry").gauges[0].rain).all()


def test_an_empty_month_is_dry_only_in_the_dry_season(tmp_path):
    rain = made_up(swing=1.3)
    lost = (DAYS.year == 2004) | (DAYS.strftime("%Y-%m") == "2002-03")
    assert not rain[DAYS.month == 9].any()
    found = typed(tmp_path, blanked(np.where(lost, 0, rain)), blank="dry").gauges[0].rain
    np.testing.assert_allclose(found, np.where(lost, np.nan, rain))


def test_months_that_are_never_written_are_not_made_dry(tmp_path):
    rain, off = made_up(wet=0.5), (DAYS.month < 5) | (DAYS.month > 9)
    gauge = typed(tmp_path, blanked(np.where(off, 0, rain)), blank="dry").gauges[0]
    np.testing.assert_allclose(gauge.over(*DAYS[[0, -1]].to_numpy("datetime64[D]")), np.where(off, np.nan, rain))


@pytest.mark.parametrize("wet", [0.05, 0.4, 0.8])
@pytest.mark.parametrize("lost", ["at random", "weekends"])
def test_gaps_among_zeros_raise_no_question(wet, lost):
    for seed in range(5):
        gaps = np.random.default_rng(seed + 9).random(len(DAYS)) < 0.3 if lost == "at random" else DAYS.day_of_week > 4
        assert not engine.Gauge("a", "a", DAYS[0].to_datetime64(), np.where(gaps, np.nan, made_up(seed, wet))).wet_only


def test_maranhao_with_its_zeros_blanked(maranhao, tmp_path):
    networks.write_tables(tmp_path, replace(maranhao, rain=np.where(maranhao.rain == 0, np.nan, maranhao.rain)))
    found, clean = (
        engine.find_events(each).observed_mean() for each in (engine.load_network(tmp_path, blank="dry"), maranhao)
    )
    np.testing.assert_allclose(found, clean, rtol=0.02)


def test_a_mark_for_no_rain_is_asked_about_even_among_zeros_and_true_gaps(tmp_path):
    rain = np.where(np.arange(len(DAYS)) % 50 == 7, np.nan, made_up())
    cells = np.where((rain == 0) & (np.arange(len(DAYS)) % 3 > 0), -1, rain)
    assert typed(tmp_path, cells).gauges[0].wet_only
    np.testing.assert_allclose(typed(tmp_path, cells, blank="dry").gauges[0].rain, rain)


def test_a_deserts_few_wet_days_are_asked_about(tmp_path):
    assert typed(tmp_path, blanked(np.where(np.arange(len(DAYS)) % 300 == 9, 25.0, 0))).gauges[0].wet_only
