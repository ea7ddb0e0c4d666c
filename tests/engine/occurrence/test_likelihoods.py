"""Each likelihood against a computation that shares nothing with it."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine import EventTimes
from engine.occurrence.fitting import PROCESSES, RCM
from tests.support.processes import pattern

VALUES = {
    "poisson": [0.5],
    "gamma": [1.6, 0.55],
    "weibull": [2.2, 1.7],
    "rcm": [2.0, 3.0, 1.4],
    "neyman-scott": [0.25, 2.5, 1.2],
    "hawkes": [0.25, 0.55, 1.5],
}
TIMES, LENGTH = np.array([0.7, 1.1, 1.25, 6.0, 7.4]), 9.0
every_model = pytest.mark.parametrize("name", PROCESSES)


def log_likelihood(name, record):
    return PROCESSES[name].log_likelihood(np.array(VALUES[name]), record, 32)


def of_times(name, times=TIMES, length=LENGTH):
    return log_likelihood(name, EventTimes([times], [length]))


def test_poisson_in_closed_form():
    assert of_times("poisson") == pytest.approx(5 * math.log(0.5) - 0.5 * LENGTH)
    assert log_likelihood("poisson", pattern([1, 0, -1, 0, 1, 0])) == pytest.approx(
        2 * math.log(1 - math.e**-0.5) - 1.5
    )


@pytest.mark.parametrize(
    ("name", "gap"),
    [
        ("gamma", stats.gamma(0.55, scale=1.6 / 0.55)),
        ("weibull", stats.weibull_min(1.7, scale=2.2 / stats.weibull_min(1.7).mean())),
    ],
)
def test_renewal_against_scipys_distributions(name, gap):
    ends = gap.logsf(TIMES[0]) - math.log(gap.mean()) + gap.logsf(LENGTH - TIMES[-1])
    assert of_times(name) == pytest.approx(ends + gap.logpdf(np.diff(TIMES)).sum())
    assert of_times(name, [], 3) == pytest.approx(math.log(integrate.quad(gap.sf, 3, np.inf)[0] / gap.mean()))


def test_rcm_against_its_filters_differential_equation():
    a, b, c = 1 / 2.0, 1 / 3.0, 1.4

    def slopes(_, state):
        wet = state[0]
        return [b * (1 - wet) - a * wet - c * wet * (1 - wet), -c * wet]

    state, total = [b / (a + b), 0], 0.0
    for start, end in itertools.pairwise([0, *TIMES, LENGTH]):
        wet, quiet = integrate.solve_ivp(slopes, (start, end), state, rtol=1e-10, atol=1e-12).y[:, -1]
        state, total = [1, 0], total + quiet + math.log(c * wet) * (end < LENGTH)
    assert of_times("rcm") == pytest.approx(total)


def partitions(items):
    if not items:
        yield []
        return
    for blocks in partitions(items[1:]):
        yield [[items[0]], *blocks]
        for k, block in enumerate(blocks):
            yield [*blocks[:k], [items[0], *block], *blocks[k + 1 :]]


def test_neyman_scott_against_the_sum_over_all_groupings_into_clusters():
    rate, size, delay = VALUES["neyman-scott"]

    def nothing_else(centre):
        return math.exp(-size * (math.exp(min(centre, 0) / delay) - math.exp((centre - LENGTH) / delay)))

    def over_centres(density, last):
        return rate * integrate.quad(density, -60, last, points=[0])[0]

    def cluster(times):
        def density(centre):
            return nothing_else(centre) * math.prod(size / delay * math.exp((centre - t) / delay) for t in times)

        return over_centres(density, min(times))

    grouped = sum(math.prod(map(cluster, blocks)) for blocks in partitions(TIMES.tolist()))
    exact = math.log(grouped) - over_centres(lambda centre: 1 - nothing_else(centre), LENGTH)
    assert of_times("neyman-scott") == pytest.approx(exact)


def test_hawkes_after_a_long_lull_against_the_sum_over_earlier_events():
    rate, share, delay = VALUES["hawkes"]
    rates = [rate + share / delay * np.exp((TIMES[:k] - time) / delay).sum() for k, time in enumerate(TIMES)]
    expected = rate * LENGTH + share * (1 - np.exp((TIMES - LENGTH) / delay)).sum()
    after_lull = of_times("hawkes", TIMES + 50, LENGTH + 50) - of_times("hawkes", [], 50)
    assert after_lull == pytest.approx(np.log(rates).sum() - expected)


@every_model
def test_the_intensity_gives_the_likelihood(name):
    """Eq. 7."""

    def intensity(at):
        return PROCESSES[name].intensity(np.array(VALUES[name]), TIMES, at, 32)

    def between(start, end):  # in the square root of the wait, which smooths a renewal hazard's pole
        return integrate.fixed_quad(lambda root: 2 * root * intensity(start + root**2), 0, (end - start) ** 0.5, n=99)[
            0
        ]

    expected = sum(itertools.starmap(between, itertools.pairwise([0, *TIMES, LENGTH])))
    assert of_times(name) == pytest.approx(np.log(intensity(TIMES)).sum() - expected, abs=1e-3)


@every_model
def test_patterns_of_wet_days_are_as_likely_as_in_simulation(name):
    """Five days, of which the third is missing: from one long season, and from the first days of many."""
    process, values, rng = PROCESSES[name], np.array(VALUES[name]), np.random.default_rng(1)
    chances = np.exp(
        [log_likelihood(name, pattern([*days[:2], -1, *days[2:]])) for days in itertools.product((0, 1), repeat=4)]
    )
    assert chances.sum() == pytest.approx(1)
    long = pattern(np.zeros(1_000_000)).observing([process.simulate(values, 1e6, rng)])
    short = pattern(*np.zeros((2000, 5))).observing([process.simulate(values, 5, rng) for _ in range(2000)])
    for rows in (long.status.reshape(-1, 20), short.status.reshape(-1, 5)):
        counts = np.bincount(rows[:, [0, 1, 3, 4]] @ [8, 4, 2, 1], minlength=16)
        assert stats.chisquare(counts, chances * len(rows)).pvalue > 0.001


seasons = st.lists(st.sampled_from([0, 0, 1, -1]), min_size=1, max_size=12)


@given(st.sampled_from(list(PROCESSES)), seasons, seasons)
def test_seasons_add_up_and_a_missing_day_is_either_wet_or_dry(name, first, second):
    apart = log_likelihood(name, pattern(first)) + log_likelihood(name, pattern(second))
    assert log_likelihood(name, pattern(first, second)) == pytest.approx(apart, abs=1e-9)
    missing, dry, wet = (log_likelihood(name, pattern([*first, day, *second])) for day in (-1, 0, 1))
    assert missing == pytest.approx(np.logaddexp(dry, wet), abs=1e-6)


def test_the_chance_of_a_wet_spell_against_simulated_spells():
    wet, dry, rate = values = np.array(VALUES["rcm"])
    rng, paths, ticks, days = np.random.default_rng(0), 60_000, 50, [1, 0, -1, 0]
    inside, weights, time_inside = rng.random(paths) < wet / (wet + dry), np.ones(paths), np.zeros((4, paths))
    for day, status in enumerate(days):
        for _ in range(ticks):
            time_inside[day] += inside / ticks
            inside ^= rng.random(paths) < np.where(inside, 1 / wet, 1 / dry) / ticks
        stays_dry = np.exp(-rate * time_inside[day])
        weights *= {0: stays_dry, 1: 1 - stays_dry, -1: 1}[status]
    expected = time_inside @ weights / weights.sum()
    assert RCM.wet_spell(values, pattern([0, 1], days))[2:] == pytest.approx(expected, abs=0.01)
