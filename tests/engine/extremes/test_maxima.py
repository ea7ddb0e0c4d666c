from dataclasses import replace

import numpy as np
import pytest

from engine import Network, Stations
from engine.extremes.maxima import DURATIONS, find_maxima


def monsoon(peak_month=1, years=8, gauges=2, seed=0):
    """Rain in the five months about the peak, and none in the others."""
    dates = np.arange("2001-01-01", f"{2001 + years}-01-01", dtype="datetime64[D]")
    month, rng = dates.astype("datetime64[M]").astype(int) % 12 + 1, np.random.default_rng(seed)
    wet = (rng.random((gauges, len(dates))) < 0.5) & ((month - peak_month + 2) % 12 < 5)
    names = tuple(f"g{k}" for k in range(gauges))
    stations = Stations(names, names, -10 + 0.1 * np.arange(gauges), np.full(gauges, -50.0))
    return Network(stations, dates[0], (wet * rng.exponential(12, wet.shape)).round(1))


def changed(network, gauge, first, last, value):
    rain = network.rain.copy()
    rain[gauge, (network.dates >= np.datetime64(first)) & (network.dates <= np.datetime64(last))] = value
    return replace(network, rain=rain)


@pytest.mark.parametrize("peak", [1, 4, 7, 11])
def test_the_year_starts_in_the_dry_season_and_its_maxima_are_those_of_a_plain_count(peak):
    network = monsoon(peak)
    found = find_maxima(network, check=False)
    assert 4 <= (found.first_month - peak) % 12 <= 9
    year = (network.dates.astype("datetime64[M]").astype(int) - found.first_month + 1) // 12 + 1970
    for row, days in enumerate(DURATIONS):
        totals = np.array([network.rain[1, max(day - days + 1, 0) : day + 1].sum() for day in range(len(year))])
        counted = np.isfinite(found.rain[row, 1])
        assert counted.sum() >= 7
        assert found.rain[row, 1, counted] == pytest.approx([totals[year == y].max() for y in found.years[counted]])


def test_a_gap_in_the_wet_season_costs_the_year_and_one_in_the_dry_season_does_not():
    network = changed(changed(monsoon(7), 0, "2003-06-10", "2003-07-25", np.nan), 0, "2004-10-01", "2005-04-30", np.nan)
    found = find_maxima(network, check=False)
    assert found.lengths.tolist() == [7, 8]
    assert find_maxima(network, calendar=True, check=False).lengths.tolist() == [5, 8]


def test_a_value_that_cannot_be_rain_is_no_maximum_and_a_flagged_one_is_named():
    network = changed(changed(monsoon(), 0, "2003-01-05", "2003-01-05", 9999), 1, "2004-02-01", "2004-02-01", 900)
    found = find_maxima(network)
    assert np.nanmax(found.rain[0, 0]) < 200 and found.wild.sum(axis=1).tolist() == [0, 1]
    assert any(each.station == "g1" and "900 mm that fell up to 2004-02-01" in each.message for each in found.flagged)


def test_a_seasonal_gauge_counts_only_if_no_neighbour_shows_that_it_misses_heavy_rain():
    network = monsoon(1)
    rain = network.rain.copy()
    rain[0, network.dates.astype("datetime64[M]").astype(int) % 12 >= 9] = np.nan
    beside = find_maxima(replace(network, rain=rain), check=False)
    assert beside.lengths[0] == 0 and beside.usable.tolist() == [1]
    alone = find_maxima(replace(network, rain=rain[[0, 0]]), check=False)
    assert alone.lengths[0] >= 7 and np.flatnonzero(~alone.recorded[0]).tolist() == [9, 10, 11]
