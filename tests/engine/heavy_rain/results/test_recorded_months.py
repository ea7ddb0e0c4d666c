"""Results cover only the months and years that the gauges record, and say so."""

import json
from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Period, PluviscopeError, Sampling, Season
from engine.heavy_rain.evaluation.checks import check_gauge
from tests.support import networks
from tests.support.commands import run

SHORT = Sampling(chains=2, warmup=60, draws=100, max_draws=100)
PLACE, WINTER = (-9.7, -49.9), (11, 12, 1, 2, 3, 4)
FULL = networks.network(networks.seasonal_rain(6, years=6)[:, :2191])
DATES = FULL.dates
MONTH = DATES.astype("datetime64[M]").astype(int) % 12 + 1
DATE = (DATES - DATES.astype("datetime64[M]")).astype(int) + 1


def kept(days, network=FULL):
    return engine.Readings.of(replace(network, rain=np.where(days, network.rain, np.nan))).network()


def by_hand(months):
    """The gauges' mean count in these months of a year."""
    return (FULL.rain[:, np.isin(MONTH, months)] >= 20).sum() / 36


@pytest.mark.parametrize(
    ("days", "months"),
    [
        (MONTH <= 6, (1, 2, 3, 4, 5, 6)),
        (np.isin(MONTH, WINTER), WINTER),
        (np.isin(MONTH, (3, 4, 10, 11, 12)), (3, 4, 10, 11, 12)),
        (MONTH != 7, (8, 9, 10, 11, 12, 1, 2, 3, 4, 5, 6)),
        ((MONTH <= 3) | (np.random.default_rng(1).random(FULL.rain.shape) < 0.04), (1, 2, 3)),
        ((MONTH <= 3) | np.outer(np.arange(6) == 0, np.datetime64("2001-05-01") > DATES), (1, 2, 3)),
        ((MONTH * 100 + DATE >= 415) & (MONTH * 100 + DATE <= 715), (5, 6)),
        ((MONTH <= 3) | (np.arange(6) == 0)[:, None], tuple(range(1, 13))),
        (np.random.default_rng(1).random(FULL.rain.shape) < 0.4, tuple(range(1, 13))),
    ],
    ids=["half", "new year", "two runs", "no July", "strays", "once", "ragged", "one all year", "patchy"],
)
def test_which_months_are_recorded(days, months):
    events = engine.find_events(kept(days))
    assert events.months.covered() == months
    assert not events.monthly_valid[:, ~np.isin(events.months.month, months)].any()
    assert events.observed_mean()[0] == pytest.approx(by_hand(months), rel=0.35)


@pytest.fixture(scope="module", params=["regional", "hawkes", "poisson"])
def winter(request):
    return engine.fit_model(engine.find_events(kept(np.isin(MONTH, WINTER))), request.param, sampling=SHORT)


@pytest.mark.slow
def test_every_result_counts_the_recorded_season(winter):
    found, truth = engine.predict(winter, *PLACE), pytest.approx(by_hand(WINTER), rel=0.15)
    assert (found.annual.months, found.annual.typical.mean) == (WINTER, truth)
    assert [year.year for year in found.annual.years if year.complete] == [2002, 2003, 2004, 2005, 2006]
    assert sum(each.average.mean for each in found.seasons) == pytest.approx(found.annual.average.mean)
    assert found.cumulative[0, -1] == pytest.approx(sum(year.mean for year in found.annual.years))
    np.testing.assert_array_equal(np.isfinite(found.background), np.isin(MONTH, WINTER))
    layers = engine.predict_map(winter, size=8)
    assert (float(layers["heavy_days"].median()), layers.attrs["months"]) == (truth, "1 2 3 4 11 12")
    assert "from November to April" in layers["heavy_days"].attrs["long_name"]
    runs = engine.simulate(winter, *PLACE, runs=50)
    assert runs.typical.mean == truth
    assert not runs.heavy[:, ~np.isin(MONTH, WINTER)].any()
    assert np.isnan(runs.by_month[0]).tolist() == [month not in WINTER for month in range(1, 13)]
    checks = check_gauge(winter, 0)
    assert (checks.by_month.compared, checks.gap_shares.observed[-1]) == (6, 0)


@pytest.mark.slow
@pytest.mark.parametrize("winter", ["regional"], indirect=True)
def test_the_command_names_the_months(winter, tmp_path):
    engine.save_fit(winter, saved := tmp_path / "fit.nc")
    here = "predict", saved, "--lat", PLACE[0], "--lon", PLACE[1]
    assert "mm or more from November to April; 9 years in 10" in run(*here).stdout
    assert json.loads(run(*here, "--json").stdout)["months"] == [1, 2, 3, 4, 11, 12]
    part = json.loads(run(*here, "--months", "3-8", "--json").stdout)
    assert (part["months"], part["typical"]["mean"]) == ([3, 4], pytest.approx(by_hand((3, 4)), rel=0.2))
    assert "only the days from March to April" in part["warnings"][-1]
    refused = run(*here, "--months", "6-8")
    assert (refused.exit_code, "record only from November to April" in refused.stderr) == (2, True)


def test_scores_are_of_the_recorded_season():
    days = np.isin(MONTH, WINTER) | (np.arange(6) == 0)[:, None]  # the others cannot tell the first gauge's summer
    held = engine.validate(engine.find_events(kept(days)), ["idw"])["idw"].gauges[0]
    winter_of = DATES.astype("datetime64[Y]").astype(int) + 1970 + (MONTH > 10)
    heavy = (FULL.rain[0] >= 20) & np.isin(MONTH, WINTER)
    assert held.observed.tolist() == [heavy[winter_of == year].sum() for year in range(2002, 2007)]
    assert held.mean.mean() == pytest.approx(by_hand(WINTER), rel=0.15)


@pytest.mark.slow
def test_only_a_model_with_seasons_lets_other_gauges_carry_the_rest_of_the_year():
    events = engine.find_events(kept((MONTH <= 5) | (np.arange(6) % 2 == 0)[:, None]))
    regional, poisson = (
        engine.predict(engine.fit_model(events, model, sampling=SHORT), *PLACE) for model in ("regional", "poisson")
    )
    assert regional.annual.typical.mean == pytest.approx(by_hand(range(1, 13)), rel=0.1)
    assert ["mostly missing at g2, g4, g6" in " ".join(each.warnings) for each in (regional, poisson)] == [False, True]


def test_a_year_that_nobody_read_has_no_count():
    months = engine.find_events(kept(DATES.astype("datetime64[Y]") != np.datetime64("2003"))).months
    assert months.years() == [2001, 2002, 2004, 2005, 2006]
    assert months.weights(Period()) @ months.days == pytest.approx(365.25)
    with pytest.raises(PluviscopeError, match="No gauge was read in 2003"):
        months.weights(Period(2003))


def test_occurrence_keeps_a_season_over_new_year_whole():
    days = engine.find_wet_days(engine.Readings.of(kept(np.isin(MONTH, WINTER))).gauges[0])
    assert (days.names[1], days.lengths[1], days.months(Season())) == ("2001/02", 181, list(WINTER))


@pytest.mark.slow
def test_maranhao_from_january_to_june(maranhao, maranhao_regional):
    first_half = maranhao.dates.astype("datetime64[M]").astype(int) % 12 < 6
    fit = engine.fit_model(engine.find_events(kept(first_half, maranhao)), sampling=SHORT)
    whole = engine.predict(maranhao_regional, -4.5, -44.5, season=Season(1, 6)).seasons[0].typical.mean
    assert engine.predict(fit, -4.5, -44.5).annual.typical.mean == pytest.approx(whole, rel=0.05)
