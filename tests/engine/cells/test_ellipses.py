from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Ellipses, Field, Lattice, PluviscopeError, simulate_ellipses
from engine.cells import patterns
from engine.cells.ellipses import motion, simulation
from engine.cells.ellipses.model import VARIANTS
from engine.cells.ellipses.summaries import NAMES, Summariser

SMALL = Lattice(31, 23, 6, 2.0, 5)


@given(st.sampled_from(list(VARIANTS)), st.floats(-90, 90), st.floats(-90, 90), st.floats(0, 180), st.integers(0, 99))
def test_a_field_is_the_sum_of_its_cells(variant, east, north, degrees, seed):
    model = Ellipses(variant, east, north, 0.85, orientation_deg=degrees, cells_per_hour=8, cell_km=12)
    field, angle, expected = simulate_ellipses(model, SMALL, seed), np.radians(degrees), np.zeros(SMALL.shape)
    row, column = np.indices(SMALL.shape[1:])
    doubt = np.zeros(SMALL.shape, bool)
    for x, y, major, minor, first, after, rate in field.cells.astype(float):
        for frame in range(int(first), int(after)):
            moved = np.floor(frame * SMALL.in_pixels(east, north) + 0.5)
            apart = ((column - x - moved[0]) + 1j * (row - y - moved[1])) * np.exp(-1j * angle)
            inside = 1 - (apart.real / major) ** 2 - (apart.imag / minor) ** 2
            expected[frame] += rate * ((inside > 0) if variant == "cin" else np.sqrt(np.maximum(inside, 0)))
            doubt[frame] |= np.abs(inside) < 2e-3
    np.testing.assert_allclose(field.rain[~doubt], expected[~doubt], atol=0.02, rtol=1e-3)
    assert (field.rain[~doubt & (expected == 0)] == 0).all()


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_edge_and_the_first_frame_have_the_mean_of_the_formula(variant):
    model = Ellipses(
        variant, 70, -40, cells_per_hour=10, storm_km=60, storm_variation=1.2, cell_km=9, cell_variation=0.5
    )
    rng, runs = np.random.default_rng(0), []
    for _ in range(2500):
        rain = simulation.draw(model, SMALL, rng)[0]
        parts = rain, rain[0], rain[-1], rain[:, 0], rain[:, -1], rain[..., 0], rain[..., -1]
        runs.append([part.mean() for part in parts])
    errors = np.std(runs, axis=0) / np.sqrt(len(runs))
    assert (np.abs(np.mean(runs, axis=0) - model.mean_mm_h) < 3.5 * errors).all()
    assert errors.max() < 0.04 * model.mean_mm_h


def test_lone_cells_cover_and_last_as_a_boolean_model_does():
    model = Ellipses("cin", 0, 0, storm_rate=200, cells_per_hour=0, cell_km=8)
    rng = np.random.default_rng(0)
    rain = np.array([simulation.draw(model, SMALL, rng)[0] for _ in range(1500)], float)
    assert (rain == 0).mean() == pytest.approx(np.exp(-model.cover), abs=0.006)
    assert rain.var() == pytest.approx(2 * model.cover * model.intensity_mm_h**2, rel=0.04)
    lagged = np.corrcoef(rain[:, :-3].ravel(), rain[:, 3:].ravel())[0, 1]
    assert lagged == pytest.approx(np.exp(-15 / model.cell_minutes), abs=0.015)


def test_summaries_and_patterns_equal_their_definitions():
    made = simulate_ellipses(Ellipses(velocity_x_km_h=48, velocity_y_km_h=-24, storm_rate=20), SMALL, 1)
    rain = np.where(made.rain < 0.1, 0, made.rain).astype(float)
    rain[np.random.default_rng(0).random(rain.shape) < 0.1] = rain[4] = np.nan
    found = dict(zip(NAMES, Summariser(replace(made, rain=rain), made.velocity)(made.rain), strict=True))
    centred = np.pad(rain - np.nanmean(rain), 4, constant_values=np.nan)

    def products(x, y, t):
        return centred * np.roll(centred, (t, y, x), (0, 1, 2)) / np.nanvar(rain)

    shares = np.array([(frame[~np.isnan(frame)] > 0).mean() for frame in rain[[0, 1, 2, 3, 5]]])
    expected = {"mean": np.nanmean(rain), "deviation": np.nanstd(rain), "dry_to_wet": (1 / shares - 1).mean()}
    expected |= {"dry_probability": (rain[~np.isnan(rain)] == 0).mean()}
    expected |= {"wet_area_mean": shares.mean(), "wet_area_deviation": shares.std()}
    for x, y, t in [(x, y, t) for x in (-1, 0, 1) for y in (-1, 0, 1) for t in (0, 1) if x or y or t]:
        expected[f"correlation({x},{y},{t})"] = np.nanmean(products(x + 2 * t, y - t, t))
    assert found == pytest.approx(expected, abs=4e-3)
    ring = [products(x, y, 0) for x in range(-2, 3) for y in range(-2, 3) if round(np.hypot(x, y)) == 2]
    assert patterns.correlations(rain, SMALL)[2] == pytest.approx(np.nanmean(ring), abs=1e-4)
    totals = (rain[:-1, ::2, ::2] + rain[1:, ::2, ::2]) / 12
    assert patterns.depths(rain, SMALL)[0, 1] == pytest.approx(np.nanquantile(totals, 0.9))


@pytest.mark.parametrize(
    ("variant", "east", "north", "degrees"), [("cin", 33, -14, 20), ("cin1", -47, 8, 115), ("cin2", 0, 26, 160)]
)
def test_motion_and_shape_are_recovered(variant, east, north, degrees):
    model = Ellipses(variant, east, north, 0.8, 0.1, degrees, storm_rate=12)
    found = motion.held_values(simulate_ellipses(model, Lattice(128, 128, 30), 2), variant)
    assert [found[f"velocity_{axis}_km_h"].mean for axis in "xy"] == pytest.approx([east, north], abs=1)
    assert found["orientation_deg"].mean == pytest.approx(degrees, abs=4)
    assert found["eccentricity"].mean == pytest.approx(0.8, abs=0.06)
    assert found["velocity_x_km_h"].low <= east <= found["velocity_x_km_h"].high


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: simulate_ellipses(Ellipses(storm_rate=1e8)), "fewer storms or cells"),
        (lambda: simulate_ellipses(Ellipses(cells_per_hour=1e5)), "fewer storms or cells"),
        (lambda: Lattice(10**5, 10**5), "fewer frames or pixels"),
        (lambda: Ellipses(cell_km=float("nan")), "cell_km must be from"),
        (lambda: Ellipses(cell_variation=0.9), "no mean area"),
        (lambda: Ellipses().changed({"cell_kms": 3}), "Did you mean 'cell_km'"),
    ],
)
def test_too_many_cells_and_impossible_parameters_are_refused(make, message):
    with pytest.raises(PluviscopeError, match=message):
        make()


def test_a_total_is_in_millimetres_over_the_known_frames():
    rain = np.array([[[6.0, np.nan]], [[np.nan, np.nan]], [[3.0, np.nan]]])
    np.testing.assert_array_equal(Field(rain, Lattice(2, 1, 3, 1, 20), None).total, [[3, np.nan]])


@pytest.mark.slow
def test_the_intervals_of_the_shape_hold_the_truth_nine_times_in_ten():
    model = Ellipses("cin", cell_minutes=60, cells_per_hour=30, orientation_deg=70)
    found = [motion.outline(simulate_ellipses(model, Lattice(72, 72, 16), seed)) for seed in range(80)]
    held = [each.low <= getattr(model, name) <= each.high for shape in found for name, each in shape.items()]
    assert 0.82 < np.mean(held) < 0.97


@pytest.mark.parametrize(("eccentricity", "spread"), [(0.6, 0), (0.6, 0.4), (0.9, 0.08), (0.2, 0.25)])
def test_the_interval_of_the_spread_holds_it_however_wide_it_is(eccentricity, spread):
    model = Ellipses(eccentricity=eccentricity, eccentricity_sd=spread, cells_per_hour=25, cell_km=9, storm_rate=14)
    for seed in range(3):
        field = simulate_ellipses(model, Lattice(72, 72, 16), seed)
        found = motion.eccentricity_spread(field, motion.outline(field)["eccentricity"])
        assert found.low <= spread <= found.high
        assert found.low <= found.mean <= found.high
        assert eccentricity < 0.9 or found.high < 0.35  # cells cannot be long on average and vary much
