"""Rain that is simulated over real mountains, and fitted with no elevation column."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import engine
from dashboard.words.terrain_words import terrain_used
from engine import Interpolation, PluviscopeError, Sampling, find_events, fit_model, predict, predict_map
from engine.geography import terrain
from engine.geography.regions import Region
from engine.heavy_rain.evaluation.validation import validate_fold
from engine.heavy_rain.observed.terrain import of_a_height, settle_terrain, with_terrain
from engine.heavy_rain.results.tables import count_at_places
from engine.heavy_rain.results.terrain_effects import per_100_metres, wetter_side
from tests.support import networks
from tests.support.climates import OVER_REAL_LAND, climate

QUICK = Sampling(2, 60, 100, 100)
ALPS, _, NORWAY, _ = OVER_REAL_LAND.values()


@pytest.fixture(scope="module")
def alps():
    return fit_model(find_events(climate(1, years=8, **ALPS)[0]), sampling=QUICK)


def test_the_effect_of_height_is_recovered_and_told(alps):
    found = per_100_metres(alps)
    assert found.mean == pytest.approx(0.7 / 10 * 0.92, abs=0.012)
    assert 0 < found.low < found.mean < found.high < 0.09
    assert f"by +{100 * found.mean:.0f}%" in terrain_used(alps)


def test_the_wet_side_of_a_range_is_found():
    fit = fit_model(find_events(climate(0, years=8, **NORWAY)[0]), sampling=QUICK)
    assert wetter_side(fit) == pytest.approx(270, abs=22)
    assert "face west" in terrain_used(fit)


@pytest.mark.parametrize("sparse", [False, True])
def test_places_with_no_gauge_get_the_count_of_their_height(sparse):
    network, chance = climate(2, gauges=30, years=6, **ALPS)
    stations, truth = network.stations, 365.25 * chance[20:].mean(axis=1)
    fit = fit_model(find_events(network).only(range(20)), sampling=Sampling(2, 50, 20, 20), sparse=sparse)
    places = list(zip(stations.latitude[20:], stations.longitude[20:], strict=True))
    kriged, by_distance = (
        np.abs([predict(fit, *place, interpolation=each).annual.average.mean for place in places] - truth).mean()
        for each in (Interpolation(), Interpolation("R1", 3, "distance"))
    )
    assert kriged < 0.6 * by_distance


def test_a_map_a_click_and_a_reopened_fit_agree(alps, tmp_path):
    engine.save_fit(alps, tmp_path / "fit.nc")
    reopened, cell = engine.load_fit(tmp_path / "fit.nc"), predict_map(alps, size=7).isel(lat=3, lon=3)
    first, second = (predict(fit, float(cell["lat"]), float(cell["lon"])).annual for fit in (alps, reopened))
    assert first.years == second.years
    assert float(cell["heavy_days"]) == pytest.approx(first.average.mean, rel=0.02)


def test_a_cached_fit_keeps_its_terrain_and_each_choice_has_its_own():
    events = find_events(climate(1, gauges=10, years=2, **ALPS)[0])
    fits = [engine.cached_fit(with_terrain(events, each), sampling=QUICK) for each in ("on", "off", "on")]
    assert [len(fit.events.relief) for fit in fits] == [5, 0, 5]
    assert predict(fits[0], 46.5, 9).annual.years == predict(fits[2], 46.5, 9).annual.years


def test_a_summit_above_every_gauge_is_not_extrapolated_to_and_says_so():
    events = find_events(climate(3, gauges=40, years=4, **ALPS)[0])
    low = np.flatnonzero(terrain.heights(events.stations.latitude, events.stations.longitude) < 1400)
    fit = fit_model(with_terrain(events.only(low), "on"), sampling=QUICK)
    summit = predict(fit, 46.5, 9.7)
    assert terrain.heights(46.5, 9.7) > 2200
    assert summit.annual.average.mean < 1.4 * fit.events.observed_mean().max()
    assert "The count is that of 1," in summit.warnings[-1]
    assert "far above or below" in predict_map(fit, size=8).attrs["warnings"]
    assert count_at_places(fit, 46.5, 9.7)[0].warnings == summit.warnings[-1:]
    assert engine.region_means(fit, [Region("Engadine", shapely.box(9.5, 46.4, 9.8, 46.6))])[0].beyond_heights
    assert not any("The land here" in each for each in predict(fit, 46.1, 8.9).warnings)


def test_a_held_out_gauges_rain_has_no_say_in_its_fold(alps):
    events = alps.events
    spoilt = replace(events, status=np.vstack([np.ones_like(events.status[:1]), events.status[1:]]))
    first, second = (validate_fold(each, "regional", [0], sampling=QUICK).gauges[0] for each in (events, spoilt))
    assert first.high.tolist() == second.high.tolist()
    assert events.only([1, 2]).relief == ()


def test_the_users_own_elevation_wins(alps):
    own = engine.with_covariates(alps.events, ["elevation"])
    assert settle_terrain(own).relief == ()
    assert "height" not in [term.name for term in settle_terrain(with_terrain(own, "on")).relief]
    with pytest.raises(PluviscopeError, match="refit with --covariate elevation"):
        predict(alps, 46.5, 9, covariates={"elevation": 900})


def test_the_demo_has_no_terrain_and_bad_choices_are_refused(demo_regional):
    assert demo_regional.events.relief == ()
    assert "simulated" in terrain_used(demo_regional)
    with pytest.raises(PluviscopeError, match="takes no terrain"):
        fit_model(with_terrain(demo_regional.events, "on"), "hawkes")
    with pytest.raises(PluviscopeError, match="terrain"):
        with_terrain(demo_regional.events, "yes")


@pytest.mark.parametrize(
    ("north", "east", "summit", "lowest"),
    [(-18.05, 178.7, (-17.7, 178.05), "0"), (31.5, 35.45, (31.6, 35.1), "-369")],
    ids=["Fiji", "the Dead Sea"],
)
def test_a_warning_takes_no_sea_floor_for_a_gauges_height_but_keeps_a_depression(north, east, summit, lowest):
    events = networks.events(networks.seasonal_rain(1, years=1), latitude=[north], longitude=[east])
    assert terrain.heights(north, east) == pytest.approx(int(lowest), abs=2)
    assert f"at the gauges it is {lowest} to" in of_a_height(events, *summit)[0]
