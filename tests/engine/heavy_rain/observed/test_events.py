import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Period, PluviscopeError, Season, find_events
from engine.gauges.periods import Months
from tests.support import networks


def test_the_threshold_itself_counts_and_missing_is_not_dry():
    from_flux = float(np.float32(20 / 86400)) * 86400
    events = networks.events([20, 19.99, from_flux, 200 * 0.1, np.nan, 0, -3, 5000])
    assert events.status.tolist() == [[1, 0, 1, 1, -1, 0, -1, -1]]
    assert "2 of the readings" in events.notes[0]


@pytest.mark.parametrize("threshold", [0, -1, np.nan, np.inf])
def test_a_threshold_must_be_positive(threshold):
    with pytest.raises(PluviscopeError, match="above 0 mm"):
        find_events(networks.network([1.0]), threshold)


@pytest.mark.parametrize(
    ("missing", "masked"), [(range(3), False), (range(4), True), (range(0, 300, 20), False), (range(0, 320, 20), True)]
)
def test_a_year_with_too_many_gaps_is_masked(missing, masked):
    rain = np.zeros(365)
    rain[-2:], rain[list(missing)] = 25, np.nan
    np.testing.assert_equal(networks.events(rain).observed(Period(2001)), [np.nan if masked else 2])


def test_a_season_over_new_year_belongs_to_the_year_in_which_it_ends():
    rain = np.zeros(730)
    rain[[10, 350, 370, 729]] = 25
    events, winter = networks.events(rain), Season(12, 2)
    assert [events.observed(Period(year, winter))[0] for year in (2001, 2002, 2003)] == [1, 2, 1]
    assert events.months.complete_years(winter) == [2002]
    assert str(Period(2002, winter)) == "December–February 2001/02"
    assert events.wettest_half().months.count(1) == events.wettest_half().months.count(12) == 1


def test_the_average_year_does_not_overweight_months_seen_twice():
    dates = pd.date_range("2001-01-01", "2002-01-31")
    assert networks.events(25.0 * (dates.month == 1)).observed_mean() == pytest.approx([31])


@given(st.integers(-30000, 20000), st.integers(1, 1500), st.integers(1, 12), st.integers(1, 12))
def test_the_years_of_a_season_hold_exactly_its_days(start, length, first, last):
    months, season = Months(np.datetime64(start, "D"), length), Season(first, last)
    expected = pd.date_range(str(months.start), periods=length).month.isin(season.months).sum()
    assert sum(months.weights(Period(year, season)) @ months.days for year in months.years(season)) == expected
    assert sorted(season.months + (season.rest.months if season.rest else [])) == list(range(1, 13))
