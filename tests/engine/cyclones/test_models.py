import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import engine
from engine import PluviscopeError, StormRule, compare_cyclones
from engine.cyclones.background import Background
from engine.cyclones.fitting import describe, search
from engine.cyclones.held_out import score_block
from engine.cyclones.likelihood import Likelihood
from engine.cyclones.marks import AGES, MILE_A_MINUTE, Marks, spline
from engine.cyclones.window import Window, squared_chords
from engine.geography.geometry import EARTH_RADIUS_KM
from engine.numerics.estimation import on_one_thread
from tests.support.processes import WINDOW, WINDS, storm_process, storms


def cells(window, step):
    """Their latitudes, longitudes and areas."""
    lat, lon = np.meshgrid(
        np.arange(window.south + step / 2, window.north, step), np.arange(window.west + step / 2, window.east, step)
    )
    return lat.ravel(), lon.ravel(), (EARTH_RADIUS_KM * math.radians(step)) ** 2 * np.cos(np.radians(lat.ravel()))


def slow_likelihood(point, births, power):
    """The paper's formulae, storm by storm. `power(j, lag)` is storm j's h at each τ."""
    kappa, p, q = math.exp(point[4]), 1 + math.exp(point[6]), 1 + math.exp(point[8])
    c, d = math.exp(point[5]) * (p - 1), math.exp(point[7]) * (q - 1)

    def mu(t):
        turn = 2 * math.pi * t / 365.2425
        return np.exp(point[0] + point[1] * t / 3652.425 + point[2] * np.sin(turn) + point[3] * np.cos(turn))

    def f(j, lat, lon):
        north, east = np.radians(lat - births.latitude[j]), np.radians(lon - births.longitude[j])
        across = np.cos(np.radians(lat)) * math.cos(math.radians(births.latitude[j]))
        squared = 4 * EARTH_RADIUS_KM**2 * (np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2)
        return (q - 1) * d ** (q - 1) / math.pi * (squared + d) ** -q

    lat, lon, areas = cells(births.window, 0.2)
    days = np.linspace(births.start, births.end, 20_001)
    total = -mu((days[1:] + days[:-1]) / 2) @ np.diff(days)
    for i, day in enumerate(births.days):
        rate = mu(day) / areas.sum()
        for j, lag in enumerate(day - births.days[:i]):
            g = (p - 1) * c ** (p - 1) * (lag + c) ** -p
            rate = rate + kappa * power(j, lag) * g * f(j, births.latitude[i], births.longitude[i])
        lags = np.minimum([*AGES, np.inf], births.end - day)
        masses = -np.diff((c / (lags + c)) ** (p - 1))
        offspring = kappa * sum(np.mean(power(i, age + 0.1)) * mass for age, mass in zip(AGES, masses, strict=True))
        total += np.mean(np.log(rate)) - offspring * (f(i, lat, lon) @ areas)
    return total


@pytest.mark.parametrize("kind", ["none", "scalar", "functional", "two-step"])
def test_the_likelihood_and_its_gradient_against_slow_versions(kind):
    process, point = storm_process(kind)
    births, marks = storms(process, point, 2, 3), process.marks
    assert len(births) > 10
    terms, papers = marks.terms(births.winds), np.exp(spline(WINDS, AGES[1:]) / MILE_A_MINUTE).mean()

    def power(j, lag):
        if kind == "two-step":
            return np.exp(spline(births.winds[j], AGES[1:]) / MILE_A_MINUTE) / papers
        return math.exp(terms[j, min(int(4 * lag), 19)] @ point[9:])

    likelihood = Likelihood(process, births, births.start, births.end)
    value, gradient = likelihood(point)
    assert value == pytest.approx(slow_likelihood(point, births, power), abs=0.02)  # the edge has steps of 1°
    assert gradient == pytest.approx(optimize.approx_fprime(point, lambda x: likelihood(x)[0], 1e-6), abs=1e-3)
    halves = (Likelihood(process, births, *span)(point)[0] for span in ((births.start, -120), (-120, births.end)))
    assert sum(halves) == pytest.approx(value, abs=1e-3)


@given(st.sampled_from(["scalar", "functional"]), st.integers(1, 19), st.floats(5, 80))
def test_a_mark_knows_nothing_of_later_winds(kind, age, added):
    marks, changed = Marks.of(kind, WINDS), WINDS[:5].copy()
    changed[:, age:] += 150 + added
    before, after = marks.terms(WINDS[:5]), marks.terms(changed)
    np.testing.assert_array_equal(before[:, :age], after[:, :age])
    assert (after[:, age].sum(axis=1) > before[:, age].sum(axis=1)).all()


def test_the_spline_keeps_a_cubic_and_learnt_marks_ignore_the_unit():
    ages = np.array([0.1, 2.2, 4.7])
    assert spline(30 + AGES**3, ages) == pytest.approx(30 + ages**3)
    in_kmh = Marks.of("functional", 1.852 * WINDS).terms(1.852 * WINDS)
    np.testing.assert_allclose(in_kmh, Marks.of("functional", WINDS).terms(WINDS), atol=1e-9)


@given(st.integers(-180, 180), st.integers(-60, 40), st.floats(0.1, 0.9), st.floats(0.1, 0.9), st.floats(200, 3000))
def test_a_kernels_mass_in_the_window_against_a_grid(west, south, up, across, km):
    window = Window(west, south, west + 40, south + 25)
    place, (lat, lon, areas) = np.array([[south + 25 * up], [west + 40 * across]]), cells(window, 0.25)
    rim, density = window.rim(*place), np.exp(-squared_chords(*place, lat, lon) / km**2) / (math.pi * km**2)
    assert rim.inside(1 - np.exp(-rim.squared / km**2)) == pytest.approx(density @ areas, abs=0.004)


@pytest.mark.slow
@on_one_thread
@pytest.mark.parametrize(("name", "kind"), [("scalar-marked", "scalar"), ("functional-marked", "functional")])
def test_known_parameters_are_recovered(name, kind):
    process, truth = storm_process(kind)
    births = storms(process, truth, 40, 0)
    fit = describe(name, search(name, births, process.background), births)
    errors = np.sqrt(np.diag(fit.maximum.covariance))
    assert fit.warnings == ()
    assert (np.abs(fit.maximum.point - truth) < 3 * errors).all()
    assert errors[:5].max() < 0.25
    days = np.arange(365.0)
    assert fit.derived["peak_day"].value == pytest.approx(fit.season(days)[0].argmax(), abs=1)
    assert np.mean([len(fit.simulate(seed)) for seed in range(20)]) == pytest.approx(len(births), rel=0.08)
    # The map's intensity at a birth gives the chance that it was triggered.
    k = int(np.abs(fit.triggered[0] - 0.5).argmin())
    rate = fit.intensity(births.days[k], births.latitude[k : k + 1], births.longitude[k : k + 1])
    alone = process.rate(fit.maximum.point, births.days[k : k + 1]) / WINDOW.area
    assert 1 - alone / rate == pytest.approx(fit.triggered[0, k])
    assert fit.likeliest_parent(k)[0] < k


@pytest.fixture(scope="module")
def demo():
    return compare_cyclones(engine.read_tracks("demo"))


@pytest.mark.slow
def test_the_demos_own_model_wins_also_on_held_out_years(demo):
    assert demo.best == "scalar-marked"
    assert demo.held_out.years == tuple(range(2006, 2021))
    assert demo.held_out.gain("scalar-marked", "poisson").low > 0
    assert demo.models["scalar-marked"].parameters["peak_wind"].low > 0


def test_the_smoothed_background_is_a_density_that_ignores_the_years_own_storms(demo):
    places, (lat, lon, areas) = demo.background, cells(demo.background.window, 0.5)
    density = places.density(lat, lon, np.array([2000]))
    assert density @ areas == pytest.approx(1, abs=0.005)
    births = places.births
    moved = replace(births, latitude=np.where(births.years == 2000, 25, births.latitude))
    np.testing.assert_allclose(replace(places, births=moved).density(lat, lon, np.array([2000])), density)
    drawn = places.scatter(20_000, np.random.default_rng(0))[0]
    assert drawn.mean() == pytest.approx(places.density(lat, lon, np.array([0])) * areas @ lat, abs=0.15)


@on_one_thread
def test_a_held_out_year_is_scored_without_later_ones(demo):
    births, edges = demo.selection.births, [10_957, 11_323, 11_688]
    whole, cut = score_block(births, "smoothed", edges), score_block(births.before(edges[1]), "smoothed", edges[:2])
    assert whole[0][:, 0] == pytest.approx(cut[0][:, 0])


@on_one_thread
def test_evenly_spread_storms_put_the_estimate_on_a_boundary():
    process, truth = storm_process("none")
    births = storms(replace(process, marks=None), truth[:4], 8, 0)
    births = replace(births, days=np.linspace(births.start, births.end - 1, len(births)))
    fit = describe("unmarked", search("unmarked", births, Background(WINDOW)), births)
    assert "boundary" in fit.warnings[0]
    assert fit.triggered[0].mean() < 0.05


@pytest.mark.parametrize(
    ("rule", "settings", "words"),
    [
        ({"first": 2020}, {}, r"Too few storms: \d+ in 1 year\. .* Choose more years"),
        ({"min_wind": 300}, {}, "Too few storms: 0"),
        ({"first": 2010, "last": 2000}, {}, "No day lies from 2010-01-01 to 2000-12-31"),
        ({"min_records": 0}, {}, "whole number"),
        ({"min_wind": math.nan}, {}, "0 knots or more"),
        ({}, {"background": "smooth"}, "smoothed"),
        ({}, {"wind_unit": 0}, "from 1 to 1,000 knots"),
    ],
)
def test_mistakes_are_named(rule, settings, words):
    with pytest.raises(PluviscopeError, match=words):
        compare_cyclones(engine.read_tracks("demo"), StormRule(**rule), **settings)


@pytest.mark.slow
@on_one_thread
def test_the_atlantic_season_peaks_from_mid_august_to_late_september(real_data):
    births = StormRule().select(engine.read_tracks(real_data / "hurdat2")).births
    fit = describe("unmarked", search("unmarked", births, Background.of("smoothed", births)), births)
    assert fit.converged
    assert 226 < fit.derived["peak_day"].value < 270
