from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine import Readings, check_gauges
from engine.gauges.demo import demo_network
from tests.support import networks
from tests.support.climates import climate


def independent(seed, wet, season, step):
    """Gauges that share no weather: wet spells from a Markov chain, gamma amounts, and random gaps."""
    rng, days = np.random.default_rng(seed), np.arange(5479)
    chance, rain = wet * np.exp(season * (np.cos(2 * np.pi * days / 365.25) - 1)), np.zeros((15, len(days)))
    luck, amounts = rng.random(rain.shape), rng.gamma(0.7, 13, rain.shape)
    after_dry, after_wet = (amounts * (luck < chance + more) for more in (0, 0.35))
    for day in days:
        rain[:, day] = np.where(rain[:, day - 1], after_wet[:, day], after_dry[:, day])
    rain[rng.random(rain.shape) < 0.02] = np.nan
    return networks.network((rain / step).round() * step)


@pytest.mark.slow
def test_few_sound_gauges_are_flagged():
    kinds = [(0.3, 0.2, 0.1), (0.5, 2.5, 0.1), (0.04, 1, 0.2), (0.3, 1, 1), (0.2, 1, 0.254), (0.3, 1, 0.5)]
    clean = [demo_network(seed) for seed in range(6)] + [independent(k, *kind) for k, kind in enumerate(kinds * 2)]
    clean.append(climate(persistence=0.3)[0])
    reports = [check_gauges(Readings.of(network)) for network in clean]
    assert np.mean([bool(each.flags) for report in reports for each in report.stations]) < 0.05
    assert not any(report.flags for report in reports)


def test_the_faults_of_maranhao_are_found(maranhao):
    report = check_gauges(Readings.of(maranhao))
    assert [(flag.kind, "Whole-millimetre" in flag.message) for flag in report.flags] == [("last-digits", True)]
    (flagged,) = (each for each in report.stations if each.flags)
    assert flagged.station == "s5"
    assert date(2021, 9, 1) <= flagged.flags[0].start <= date(2021, 11, 1)
    assert {flag.end for flag in flagged.flags} == {date(2022, 12, 31)}


JUNE = 1247  # 1 June 2014 in the demo
SUMMER = slice(JUNE, JUNE + 122)


def put(where, values):
    def spoil(rain):
        rain[where] = values(rain) if callable(values) else values

    return spoil


def sundays_on_mondays(rain):
    rain[2::7] += rain[1::7][: len(rain[2::7])]
    rain[1::7] = 0


FAULTS = [
    ("negative", put(JUNE, -2), True),
    ("impossible", put(JUNE, 2000), True),
    ("implausible", put(JUNE, 700), True),
    ("repeated-value", put(slice(JUNE, JUNE + 4), 12.3), True),
    ("repeated-month", put(slice(JUNE, JUNE + 30), lambda rain: rain[JUNE + 365 : JUNE + 395]), True),
    ("false-zeros", put(SUMMER, 0), True),
    ("multi-day-total", put(slice(JUNE - 4, JUNE + 1), [np.nan] * 4 + [110]), True),
    ("multi-day-total", sundays_on_mondays, False),
    ("out-of-line", put(SUMMER, lambda rain: 10 * rain[SUMMER]), True),
    (
        "out-of-line",
        put(slice(JUNE - 150, JUNE + 200), lambda rain: (rain[JUNE - 150 : JUNE + 200] / 10).round(1)),
        True,
    ),
    ("out-of-line", put(slice(None), lambda rain: 10 * rain), False),
    ("low-readings", put(slice(JUNE, JUNE + 800), lambda rain: rain[JUNE : JUNE + 800] % 10), True),
    ("last-digits", put(slice(None), lambda rain: np.where((rain > 0) & (rain % 1 == 0), np.nan, rain)), False),
    ("last-digits", put(slice(0, 2500), lambda rain: rain[:2500].round()), False),
]


@pytest.mark.parametrize(("kind", "spoil", "dated"), FAULTS)
def test_each_fault_is_found_where_it_is_and_nothing_is_altered(kind, spoil, dated):
    rain = demo_network().rain.copy()
    spoil(rain[5])
    readings = Readings.of(replace(demo_network(), rain=rain))
    report = check_gauges(readings)
    flags = [flag for flag in report.stations[5].flags if flag.kind == kind]
    assert any(
        flag.start <= date(2014, 6, 30) and flag.end >= date(2014, 6, 1) if dated else not flag.start for flag in flags
    )
    assert [each.station for each in report.stations if each.flags] == ["d6"]
    np.testing.assert_array_equal(readings.network().rain, rain)


@pytest.mark.parametrize(
    ("place", "kind"),
    [
        ((0, 0), "zero-coordinates"),
        ((-50, -10), "swapped-coordinates"),
        ((10, -50), "coordinates"),
        ((-120, 30), "swapped-coordinates"),
        ((-10, 0), "zero-coordinates"),
    ],
)
def test_wrong_coordinates(place, kind):
    readings = Readings.of(networks.network(np.ones((4, 3)))).located({"g2": place})
    assert [[flag.kind for flag in each.flags] for each in check_gauges(readings).stations] == [[], [kind], [], []]


def test_a_network_that_is_swapped_whole():
    network = networks.network(np.ones((2, 3)), latitude=[-50, -50.2], longitude=[-10, -10.3])
    assert [flag.kind for flag in check_gauges(Readings.of(network)).flags] == ["swapped-coordinates"]
