from dataclasses import replace

import numpy as np
import pytest

import engine
from engine import PluviscopeError, with_covariates
from engine.geography.rasters import sample_raster
from tests.support import networks
from tests.support.climates import climate, elevation, write_terrain


@pytest.fixture(scope="module")
def fit():
    events = with_covariates(engine.find_events(climate(gauges=10, years=5, per_km_up=0.8)[0]), ["elevation"])
    return engine.fit_model(events, sampling=engine.Sampling(2, 60, 100, 100))


def test_oni_is_laid_on_the_records_months_and_kept_in_a_fit(real_data, monkeypatch, tmp_path):
    monkeypatch.setenv("PLUVISCOPE_DATA", str(real_data))
    events = with_covariates(networks.events(networks.seasonal_rain(2, 3), start="2015-03-10"), ["ONI"])
    peak = events.series["oni"].argmax()
    assert (events.months.year[peak], events.months.month[peak]) == (2015, 12)
    assert events.series["oni"][peak] == pytest.approx(2.6, abs=0.2)
    fitted = engine.fit_model(events, sampling=engine.Sampling(2, 50, 20, 20))
    engine.save_fit(fitted, tmp_path / "fit.nc")
    with pytest.raises(PluviscopeError, match="too little of this record"):
        with_covariates(networks.events(networks.seasonal_rain(2), start="1900-01-01"), ["oni"])
    monkeypatch.delenv("PLUVISCOPE_DATA")
    read = engine.load_fit(tmp_path / "fit.nc")
    assert engine.predict(read, -10, -50).quantities == engine.predict(fitted, -10, -50).quantities


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32722"])
def test_a_raster_is_read_in_any_projection(tmp_path, crs):
    path = write_terrain(tmp_path / "terrain.tif", (-50.2, -10.2, -49.8, -9.8), crs)
    latitude, longitude = np.random.default_rng(0).uniform(-0.15, 0.15, (2, 50)) + np.array([[-10], [-50]])
    assert np.abs(sample_raster(path, latitude, longitude) - elevation(latitude, longitude)).mean() < 50
    assert np.isnan(sample_raster(path, np.array([-9.81, -20]), np.array([-50.19, -50]))).all()


def test_a_map_takes_from_its_raster_what_a_place_takes_typed(fit, tmp_path):
    path = write_terrain(tmp_path / "terrain.tif")
    layer = engine.predict_map(fit, size=9, covariates={"elevation": path})["heavy_days"]
    for cell in layer[4, 3:6]:
        place = float(cell["lat"]), float(cell["lon"])
        height = sample_raster(path, *np.transpose([place]))[0]
        found = engine.predict(fit, *place, covariates={"elevation": height})
        assert float(cell) == pytest.approx(found.annual.average.mean, rel=0.02)


@pytest.mark.parametrize(
    ("options", "message"), [({"box": (0, 40, 4, 44)}, "no value at any gauge"), ({"scale": 30}, "Check its unit")]
)
def test_a_wrong_raster_is_named(fit, tmp_path, options, message):
    with pytest.raises(PluviscopeError, match=message):
        engine.predict_map(fit, size=4, covariates={"elevation": write_terrain(tmp_path / "wrong.tif", **options)})


def test_wrong_covariates_are_named(fit):
    stations = fit.events.stations
    for values, message in ((np.append(np.nan, np.arange(9)), "no elevation for g1"), (np.ones(10), "the same")):
        with pytest.raises(PluviscopeError, match=message):
            with_covariates(
                replace(fit.events, stations=replace(stations, covariates={"elevation": values})), ["elevation"]
            )
    with pytest.raises(PluviscopeError, match="takes no covariates"):
        engine.fit_model(fit.events, "hawkes")
    with pytest.raises(PluviscopeError, match="far outside"):
        engine.simulate(fit, -10, -50, covariates={"elevation": 1e5})
    with pytest.raises(PluviscopeError, match="as a raster"):
        engine.predict_map(fit, covariates={"elevation": __file__})
