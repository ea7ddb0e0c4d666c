import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError
from engine.geography import terrain, town_index
from engine.geography.boxes import Box
from engine.geography.geometry import distances
from engine.geography.towns import find_towns, namesakes, nearest_town, towns_in
from tests.support.commands import run

MARANHAO, LISBON = (-4.5, -44.5), (38.7, -9.1)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("codo", "Codó, Maranhão, Brazil"),
        ("  SÃO  luis ", "São Luís, Maranhão, Brazil"),
        ("co do", "Cờ Đỏ"),
        ("bacabal", "Bacabal, Maranhão, Brazil"),
        ("München", "Munich, Bavaria, Germany"),
        ("lodz", "Łódź"),
        ("tromso", "Tromsø"),
        ("Москва", "Moscow"),
        ("fortale", "Fortaleza, Ceará, Brazil"),
        ("Caxias, Portugal", "Caxias, Lisbon, Portugal"),
        ("caxias portugal", "Caxias, Lisbon, Portugal"),
        ("Paris, TX", "Paris, Texas, United States"),
        ("Paris", "Paris, Île-de-France, France"),
    ],
)
def test_the_best_town_comes_first(typed, meant):
    assert str(find_towns(typed)[0]).startswith(meant)


@given(st.text(max_size=12))
def test_any_text_may_be_typed(text):
    found = find_towns(text, MARANHAO, most=3)
    assert len(set(found)) == len(found) <= 3


def test_the_region_settles_between_namesakes():
    for near, country in ((MARANHAO, "Brazil"), (LISBON, "Portugal")):
        assert namesakes("caxias", near)[0].country == find_towns("caxi", near)[0].country == country
    assert namesakes("Roma", (42, 13))[0].name == "Rome"
    assert not find_towns(" , ")


def test_a_name_that_no_town_has_is_refused():
    with pytest.raises(PluviscopeError, match="Did you mean Bacabal"):
        namesakes("Bacabla", MARANHAO)
    with pytest.raises(PluviscopeError, match="latitude and longitude"):
        namesakes("qqqq", MARANHAO)


def test_the_nearest_town_is_that_of_a_search_through_all():
    towns, random = town_index.index(), np.random.default_rng(0)
    for latitude, longitude in [(-90, 0), (-16.8, -179.99), *random.uniform((-80, -180), (80, 180), (12, 2))]:
        km = distances(latitude, longitude, towns.latitude, towns.longitude)[0]
        for least in (0, 100_000):
            found = nearest_town(latitude, longitude, least)
            assert found.name == towns.names[np.where(towns.population >= least, km, np.inf).argmin()]


def test_a_box_across_the_date_line_has_its_towns_largest_first():
    found = towns_in(Box(-22, 177, -13, -171))
    assert {"Suva", "Apia"} <= {town.name for town in found}
    assert sorted(found, key=lambda town: -town.population) == found


def test_the_command_lists_places():
    (first, *others) = json.loads(run("places", "codo", "--json").stdout)["places"]
    assert (first["name"], first["region"], first["country"]) == ("Codó", "Maranhão", "Brazil")
    assert (first["lat"], first["lon"]) == pytest.approx((-4.455, -43.886), abs=0.02)
    assert first["population"] > 50_000 and others
    assert json.loads(run("places", "qqqq", "--json").stdout)["places"] == []


def test_the_grid_of_heights_is_the_one_that_pvlib_reads():
    from pvlib.location import lookup_altitude

    random = np.random.default_rng(1)
    for box in (Box(45, 5, 48, 12), Box(-19, 177, -16, -179), Box(-90, -180, -89, -179), Box(30, 34, 33, 36)):
        latitudes, longitudes, metres = terrain.window(box)
        assert latitudes[-1] >= box.north and longitudes[0] <= box.west
        for i, j in random.integers(metres.shape, size=(15, 2)):
            expected = lookup_altitude(latitudes[i], (longitudes[j] + 180) % 360 - 180)
            expected = -2 if expected < -30 and box.west == 177 else expected  # Fiji has no land below the sea
            assert np.nan_to_num(metres[i, j]) == expected
            assert terrain.heights(latitudes[i], longitudes[j]) == pytest.approx(expected, abs=1e-6)
    latitudes, longitudes, metres = terrain.window(Box(46, 8, 46, 8))
    assert terrain.heights(latitudes.mean(), longitudes.mean()) == pytest.approx(metres.mean())


def test_coasts_do_not_lie_on_the_sea_floor_and_true_hollows_stay():
    for coast in (Box(-19, 177, -17, -179), Box(19, -161, 23, -154)):  # Fiji and Hawaii
        assert np.nanmin(terrain.window(coast)[2]) >= -30
    assert np.nanmin(terrain.window(Box(31, 35, 32, 36))[2]) < -400  # the Dead Sea's shore
    assert np.nanmin(terrain.window(Box(29, 26, 30.5, 29))[2]) < -100  # Qattara
