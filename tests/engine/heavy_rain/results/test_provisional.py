"""The quick estimate that stands in for a fit."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import Period, PluviscopeError, Season
from engine.gauges.network import day_status
from engine.heavy_rain.results.counts import counts_of
from engine.heavy_rain.results.provisional import Provisional
from engine.spatial.map_data import map_grid
from tests.support import networks
from tests.support.climates import CLIMATES, climate


def unchecked_events(seed, **options):
    network = climate(seed, **options)[0]
    return engine.Events(network.stations, network.start, day_status(network.rain, 20), 20, network.source)


@pytest.mark.parametrize("name", CLIMATES)
def test_its_intervals_hold_the_counts_of_gauges_that_it_never_saw(name):
    years, averages, misses = [], [], []
    for seed in range(5):  # one network's gauges share their luck
        events = unchecked_events(seed, **CLIMATES[name] | {"gauges": 40, "years": 8})
        quick, stations = Provisional(events.only(range(25))), events.stations
        seen = np.array([events.observed(Period(year)) for year in events.months.years()]).T
        for gauge in 25 + np.flatnonzero(np.isfinite(seen[25:]).all(axis=1)):
            record = quick.record(stations.latitude[gauge], stations.longitude[gauge])
            counts = counts_of(record, events.months, Season())
            years += [year.low <= count <= year.high for year, count in zip(counts.years, seen[gauge], strict=True)]
            averages.append(counts.average.low <= seen[gauge].mean() <= counts.average.high)
            means = [year.mean for year in counts.years], np.nanmean(seen[:25], axis=0)
            misses.append(np.abs(means - seen[gauge]).mean(axis=1))
    assert 0.86 <= np.mean(years) <= 0.98
    assert np.mean(averages) >= 0.8
    own, of_the_networks_mean = np.mean(misses, axis=0)
    assert own < of_the_networks_mean


def test_a_gauge_gives_its_own_count_and_a_place_between_two_their_mean():
    rain = np.zeros((2, 730))
    rain[0, ::73], rain[1, :730:25] = 30, 30
    quick = Provisional(networks.events(rain, latitude=[-10, -10], longitude=[-50.2, -49.8]))
    found = [[year.mean for year in quick.at(-10, east).annual.years] for east in (-50.2, -50, -49.8)]
    np.testing.assert_allclose(found, [[5, 5], [10, 10], [15, 15]], atol=1e-4)


def test_the_map_has_each_places_count_and_the_range_widens_away_from_the_gauges():
    events = unchecked_events(2, gauges=200, years=3, gaps=40)
    quick, grid, season = Provisional(events), map_grid(events.stations, 30), Season(12, 3)
    values, _ = quick.layer(grid, Period(2002, season))
    for row, column in ((3, 20), (15, 15), (29, 0)):
        years = quick.at(grid.latitude[row], grid.longitude[column], season).seasons[0].years
        assert values[row, column] == pytest.approx(years[1].mean)
    near, far = (quick.at(-10, east) for east in (-50, -53))
    assert far.annual.average.high / far.annual.average.low > near.annual.average.high / near.annual.average.low
    assert "extrapolation" in " ".join(far.warnings)


@pytest.mark.parametrize("gauges", [1, 2])
def test_a_tiny_network_is_not_sure_of_itself(gauges):
    average = Provisional(networks.events(networks.seasonal_rain(gauges))).at(-10.2, -50.2).annual.average
    assert 0 < average.low < 0.75 * average.mean < 1.3 * average.mean < average.high < 3 * average.mean


def test_a_place_among_dry_gauges_may_still_have_a_heavy_day():
    rain = networks.seasonal_rain(6)
    rain[:5] = 0
    average = Provisional(networks.events(rain)).at(-10, -50).annual.average
    assert average.low == 0 < average.high < 5


def test_it_gives_no_number_where_a_fit_would_give_none():
    network = climate(3, gauges=8, years=4)[0]
    rain = np.where(network.dates.astype("datetime64[M]").astype(int) % 12 < 6, network.rain, np.nan)
    events = engine.find_events(replace(network, rain=rain))
    quick, grid = Provisional(events), map_grid(events.stations, 4)
    found = quick.at(-10, -50)
    assert found.annual.months == (1, 2, 3, 4, 5, 6)
    assert "only from January to June" in found.warnings[0] in quick.layer(grid)[1]
    with_height = Provisional(engine.with_covariates(events, ["elevation"]))
    for refused, words in [
        (lambda: quick.at(-10, -50, Season(8, 9)), "no answer for"),
        (lambda: quick.layer(grid, Period(1990)), "no day in"),
        (lambda: quick.at(10, -70), "too far"),
        (lambda: with_height.at(-10, -50), "give the elevation"),
        (lambda: with_height.layer(grid), "needs a raster"),
        (lambda: Provisional(engine.find_events(network, 50)), "nothing to fit"),
    ]:
        with pytest.raises(PluviscopeError, match=words):
            refused()


def test_it_cannot_be_saved_as_a_fit(tmp_path):
    with pytest.raises(AttributeError):
        engine.save_fit(Provisional(networks.events(networks.seasonal_rain(2))), tmp_path / "fit.nc")
    assert not list(tmp_path.iterdir())
