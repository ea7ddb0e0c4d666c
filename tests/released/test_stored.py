"""What a release stored opens whole, and gives the numbers that it gave then."""

import json
from pathlib import Path

import pytest

import engine
from engine import load_fit, predict
from tests.released import record

EARLIER = Path(__file__).parent / "earlier"
STORED = [
    pytest.param(path.with_name(name), numbers, id=f"{path.parent.name}/{name}")
    for path in sorted(Path(__file__).parent.glob("*/numbers.json"))
    for name, numbers in json.loads(path.read_text(encoding="utf-8")).items()
]


@pytest.mark.parametrize(("path", "then"), STORED)
def test_a_stored_fit_gives_its_numbers(path, then):
    now = record.numbers(path)
    for name, values in then.items():
        assert now[name] == pytest.approx(values, rel=1e-4, abs=1e-9, nan_ok=True), name


def test_format_1_still_opens():
    fit = load_fit(EARLIER / "format-1.nc")
    assert fit.events.stations.names == ("São Luís", "<b>=1+1</b>")
    assert (fit.events.counts.tolist(), fit.seed, fit.posterior["beta"].shape) == ([40, 45], 7, (4, 20, 2))
    assert predict(fit, -10, -50).annual.typical.mean == pytest.approx(fit.events.observed_mean()[0], rel=0.2)


def test_a_regional_fit_in_format_1_keeps_its_covariates_its_masks_and_its_meaning():
    fit = load_fit(EARLIER / "format-1-regional.nc")
    assert (fit.events.covariate_names, fit.events.masks[0].reason) == (("oni", "elevation"), "false-zeros")
    stations = fit.events.stations
    years = predict(fit, stations.latitude[0], stations.longitude[0]).annual.years
    assert [year.mean for year in years] == pytest.approx([26.9, 19.42], rel=0.01)  # as when it was written


def test_fits_in_the_first_format_open_whole():
    discs = engine.load_cells(EARLIER / "format-1-discs.nc")
    storms = discs.estimates[1]["storms"]
    found = storms.mean, storms.low, discs.median_relative_error("variance_1h"), discs.months[1].storms[0].rate
    assert found == pytest.approx((7.8975, 4.7353, 0.12495, 0.010811), rel=1e-4)
    radar = engine.load_cells(EARLIER / "format-1-radar.nc")
    found = radar.model.cell_km, radar.model.velocity_x_km_h, radar.parameters["cell_km"].mean, radar.field.rain.sum()
    assert found == pytest.approx((6.0091, 30.443, 6.3998, 3159.04), rel=1e-4)
