import json
import shutil

import geopandas
import numpy as np
import pytest
import shapely

import engine
from engine import PluviscopeError, Region, load_regions, region_means
from engine.geography.regions import inside
from engine.spatial.kriging import Kriging
from tests.support import networks

SHAPES = [shapely.box(-1, 7, 0, 8).difference(shapely.box(-0.6, 7.4, -0.4, 7.6)), shapely.box(0, 7, 2, 9)]
FRAME = geopandas.GeoDataFrame({"code": ["x", "x"], "NM_MUN": ["São Luís", "Codó"]}, geometry=SHAPES, crs=4326)


def zipped(frame, folder, without=""):
    (folder / "parts").mkdir()
    frame.to_file(folder / "parts" / "r.shp")
    (folder / "parts" / f"r{without}").unlink(missing_ok=True)
    return shutil.make_archive(folder / "r", "zip", folder, "parts")


@pytest.mark.parametrize("crs", [4326, 32630, 3857])
@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "zip"])
def test_any_format_in_any_system(tmp_path, ending, crs):
    path, frame = tmp_path / f"r.{ending}", FRAME.to_crs(crs)
    zipped(frame, tmp_path) if ending == "zip" else frame.to_file(path)
    regions = load_regions(path)
    assert [region.name for region in regions] == ["São Luís", "Codó"]
    assert all(
        region.shape.symmetric_difference(shape).area < 1e-6 for region, shape in zip(regions, SHAPES, strict=True)
    )


def test_bad_regions_are_named(tmp_path):
    with pytest.raises(PluviscopeError, match=r"Include the \.prj"):
        load_regions(zipped(FRAME.to_crs(32630), tmp_path, ".prj"))
    for text, message in (('{"type": "Point", "coordinates": [1, 2]}', "no polygons"), ("<VRT/>", "not GeoJSON")):
        (tmp_path / "r.json").write_text(text)
        with pytest.raises(PluviscopeError, match=message):
            load_regions(tmp_path / "r.json")


def test_a_polygon_across_the_date_line(tmp_path):
    ring = [[179, -17], [-179, -17], [-179, -16], [179, -16], [179, -17]]
    (tmp_path / "r.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    found = inside(load_regions(tmp_path / "r.json"), np.array([-16.5]), np.array([-182, -180.5, -179.5, -178]))
    assert found.tolist() == [[False, True, True, False]]


@pytest.mark.parametrize("model", ["demo_regional", "demo_fit"])
def test_a_mean_equals_the_maps_and_a_tiny_regions_interval_a_places(request, model):
    fit, period = request.getfixturevalue(model), engine.Period(2015, engine.Season(5, 8))
    regions = [
        Region("big", SHAPES[1]),
        Region("tiny", shapely.Point(0.5, 8).buffer(1e-3)),
        Region("half", shapely.box(-12, 8, 0, 9)),
    ]
    big, _, half = region_means(fit, regions, period=period)
    layer = engine.predict_map(fit, period=period, regions=regions[:1], size=60)["heavy_days"]
    assert (big.days.mean, big.covered) == pytest.approx((float(layer.mean()), 1), rel=0.015)
    assert 0.2 < half.covered < 0.4
    (big, tiny), place = region_means(fit, regions[:2]), engine.predict(fit, 8, 0.5).annual.average
    assert tiny.days.mean == pytest.approx(place.mean, rel=0.02)
    assert big.days.high - big.days.low < tiny.days.high - tiny.days.low < 1.1 * (place.high - place.low)


def test_joint_draws_have_the_conditional_covariance():
    stations, draws = networks.stations([0, 0.5, 1], [0, 1, 0.2]), 20_000
    kriging = Kriging(stations, np.zeros((draws, 3)), np.zeros((draws, 3)), np.full(draws, 2.0), np.full(draws, 0.01))
    latitude, longitude = np.array([0.2, 0.3, 0.9]), np.array([0.3, 0.5, 0.8])
    errors = kriging.at(latitude, longitude)[1] * kriging.joint_deviates(latitude, longitude, np.random.default_rng(0))
    everywhere = networks.stations([*stations.latitude, *latitude], [*stations.longitude, *longitude])
    expected = np.linalg.inv(np.linalg.inv(2 * np.exp(-0.01 * everywhere.separation))[3:, 3:])
    np.testing.assert_allclose(np.cov(errors.T), expected, atol=0.04)
