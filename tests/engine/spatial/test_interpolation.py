import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import Interpolation, PluviscopeError
from engine.geography.geometry import KM_PER_DEGREE
from engine.spatial.kriging import Kriging, trend_design
from engine.spatial.places import locate
from tests.support import networks

ON_EQUATOR = networks.stations([0, 0, 0], [20, 21, 23])  # 1, 2 and 3 degrees apart


@pytest.mark.parametrize(("radius", "degrees"), [("R1", 3), ("r2", 2.5), ("R3", 2), (f"{KM_PER_DEGREE} km", 1)])
def test_the_papers_radii(radius, degrees):
    assert Interpolation(radius).radius_km(ON_EQUATOR) == pytest.approx(degrees * KM_PER_DEGREE)


@pytest.mark.parametrize(
    ("longitude", "radius", "power", "expected"),
    [
        (20.25, "R3", 1, [3, 1, 0]),
        (20.25, "R3", 3, [27, 1, 0]),
        (20.25, "R1", 1, [33, 11, 3]),
        (20.25, "R1", 0, [1, 1, 1]),
        (21, "R1", 0, [0, 1, 0]),
        (22.2, 10, 1, [0, 0, 1]),
    ],
)
def test_weights_by_hand(longitude, radius, power, expected):
    place = locate(ON_EQUATOR, 0, longitude, Interpolation(radius, power))
    np.testing.assert_allclose(place.weights, np.divide(expected, sum(expected)))
    assert any("so the nearest, g3, is used" in note for note in place.notes) == (radius == 10)


@given(st.floats(-2, 2), st.floats(18, 25), st.floats(1e-3, 1e5), st.floats(0, 500))
def test_weights_sum_to_one_and_favour_the_nearer(latitude, longitude, radius, power):
    place = locate(ON_EQUATOR, latitude, longitude, Interpolation(radius, power))
    assert place.weights.sum() == pytest.approx(1)
    assert (np.diff(place.weights[np.argsort(place.distances)]) <= 0).all()


@pytest.mark.parametrize(
    "options", [{"radius": "R4"}, {"radius": 0}, {"radius": "nan"}, {"power": -1}, {"power": np.nan}]
)
def test_bad_settings_are_refused(options):
    with pytest.raises(PluviscopeError, match=f"{next(iter(options))} must be"):
        Interpolation(**options)


def test_places_at_sea_or_far_away():
    ghana = networks.stations([5.7, 6.2, 6.0], [-0.2, -0.5, 0.2])
    assert locate(ghana, 5.9, -0.2, Interpolation()).notes == ()
    assert "at sea" in locate(ghana, 5.3, 0, Interpolation()).notes[0]
    assert "extrapolation" in locate(ghana, 8.5, -1, Interpolation()).notes[0]
    assert locate(ghana, 5.9, 359.8, Interpolation()).longitude == pytest.approx(-0.2)
    with pytest.raises(PluviscopeError, match=r"at sea, .* too far"):
        locate(ghana, -10, -10, Interpolation())
    with pytest.raises(PluviscopeError, match="Latitude 95"):
        locate(ghana, 95, 0, Interpolation())


def test_kriging_equals_the_textbook_formula():
    rng = np.random.default_rng(0)
    stations = networks.stations(rng.uniform(-11, -9, 8), rng.uniform(-51, -49, 8))
    latitude, longitude = (
        np.append(rng.uniform(-12, -8, 9), stations.latitude[0]),
        np.append(rng.uniform(-52, -48, 9), stations.longitude[0]),
    )
    design, there = (
        trend_design(stations, stations.latitude, stations.longitude),
        trend_design(stations, latitude, longitude),
    )
    trend, variance, decay = rng.normal(size=(40, 3)), rng.uniform(0.1, 2, 40), np.geomspace(5e-5, 0.9, 40)
    covariances = variance[:, None, None] * np.exp(-decay[:, None, None] * stations.separation)
    field = np.array([rng.multivariate_normal(design @ psi, k) for psi, k in zip(trend, covariances, strict=True)])
    mean, spread = Kriging(stations, field, trend, variance, decay).at(latitude, longitude)
    few = Kriging(stations, field, trend, variance, decay, sparse=True)  # there are too few gauges to leave any out
    clicks = [few.at(latitude[[k]], longitude[[k]]) for k in range(len(latitude))]
    np.testing.assert_allclose(np.concatenate(clicks, axis=2), [mean, spread], atol=1e-5)
    for k, covariance in enumerate(covariances):
        cross = variance[k] * np.exp(-decay[k] * stations.distances_from(latitude, longitude))
        gain, room = cross @ np.linalg.inv(covariance), 0.01 * np.sqrt(variance[k])
        np.testing.assert_allclose(mean[k], there @ trend[k] + gain @ (field[k] - design @ trend[k]), atol=room)
        np.testing.assert_allclose(spread[k], np.sqrt(np.abs(variance[k] - (gain * cross).sum(axis=1))), atol=room)
