"""What a map paints at a place is what the layer holds there, and the ground lies where it should."""

import numpy as np
import pytest
import shapely

import engine
from dashboard.plots.maps import relief, surface
from dashboard.plots.maps.basemap import Ground
from dashboard.plots.maps.frame import MapFrame
from dashboard.plots.maps.lettering import town_columns
from dashboard.plots.maps.rain_map import RainMap
from dashboard.plots.maps.surface import Classes, Layer
from engine.geography import coast, terrain
from engine.spatial.neighbours import reach_km
from engine.spatial.quantities import Quantity
from tests.support import networks

DAYS = Quantity("R20mm", "days a year", "1", "")


def covers(xs, ys, x, y):
    """Whether rings that are parted by NaN hold a point: a ray from it crosses them an odd number of times."""
    crossings = 0
    for ring in np.split(np.column_stack([xs, ys]), np.flatnonzero(np.isnan(xs))):
        a = ring[np.isfinite(ring[:, 0])].astype(float)
        b = np.roll(a, 1, axis=0)
        a, b = (each[(a[:, 1] > y) != (b[:, 1] > y)] for each in (a, b))
        crossings += np.sum(x < a[:, 0] + (y - a[:, 1]) * (b[:, 0] - a[:, 0]) / (b[:, 1] - a[:, 1]))
    return crossings % 2 == 1


def seen_at(drawn, latitude, longitude):
    """The topmost paint at a place: a band's value, or else the name of what hides the bands."""
    point, top = drawn.frame.project(latitude, longitude), None
    for renderer in drawn.figure.renderers:
        if renderer.name in ("surface", "cover", "water", "far_water") and renderer.glyph.fill_color:
            data = renderer.data_source.data
            for k, rings in enumerate(zip(data["xs"], data["ys"], strict=True)):
                if covers(*rings, *point):
                    top = data["value"][k] if "value" in data else renderer.name
    return top


def painted(latitude, longitude, layer, regions=()):
    network = networks.network(np.zeros((len(latitude), 30)), latitude=latitude, longitude=longitude)
    frame = MapFrame(network.stations)
    drawn, cells = RainMap(frame, Ground(frame)), layer(frame.grid.latitude[:, None], frame.grid.longitude)
    drawn.show_regions(regions, True)
    drawn.show_layer(Layer("heavy_days", DAYS, cells), engine.find_events(network), contours=True)
    return drawn


def hills(latitude, longitude):
    return 20 + 6 * np.sin(4 * latitude) * np.cos(3 * longitude)


def test_each_place_has_the_colour_of_its_value_or_is_sea_or_out_of_reach():
    drawn = painted([-3.1, -3.6, -3.3], [-40.5, -40.2, -39.9], hills)
    frame, key = drawn.frame, drawn.figure.select_one({"name": "colour_bar"}).color_mapper
    step, reach, kinds = (key.high - key.low) / len(key.palette), reach_km(frame.stations), set()
    for longitude, latitude in np.random.default_rng(0).uniform(frame.box[:2], frame.box[2:], (120, 2)):
        seen, km = seen_at(drawn, latitude, longitude), frame.stations.distances_from(latitude, longitude).min()
        if coast.at_sea(latitude, longitude):
            assert seen == "water"
        elif seen != "water" and abs(km - reach) > 1:
            assert seen == ("cover" if km > reach else pytest.approx(hills(latitude, longitude), abs=0.55 * step))
        kinds.add(seen if isinstance(seen, str) else "band")
    assert kinds == {"water", "cover", "band"}
    spots = drawn._spots.data
    assert len(spots["name"]) > 20
    np.testing.assert_allclose(hills(*surface.unproject(spots["x"], spots["y"])), np.double(spots["name"]), atol=0.05)


def test_regions_clip_the_bands_and_blank_cells_stay_blank():
    halves = [engine.Region("", shapely.box(west, -6.3, west + 0.3, -5.7)) for west in (-44.3, -44.1)]  # they overlap
    drawn = painted([-6, -6.2], [-44, -44.3], lambda y, x: np.where(y > -5.9, np.nan, hills(y, x)), halves)
    assert [seen_at(drawn, -6.1, -44.4), seen_at(drawn, -5.8, -44.05)] == ["cover", None]
    assert seen_at(drawn, -6.1, -44.05) == pytest.approx(hills(-6.1, -44.05), abs=1)


def test_the_sea_does_not_hide_a_network_of_buoys_on_the_date_line():
    drawn = painted([-25, -25.4], [179.8, -179.8], hills)
    assert seen_at(drawn, -25.2, -179.9) == pytest.approx(hills(-25.2, 180.1), abs=1)
    assert seen_at(drawn, -25.2, 177) == "far_water"


@pytest.mark.parametrize("scale", ["sequential", "diverging"])
def test_classes_are_few_and_round_and_hold_every_value(scale):
    random = np.random.default_rng(0)
    samples = [10 ** random.uniform(-4, 4) * (random.uniform(0, 1) + random.uniform(0, 1, 2)) for _ in range(200)]
    for values in [*samples, np.zeros(3), np.full(3, 7.0), np.full(3, -0.3), np.array([-0.1, 0]), np.array([np.nan])]:
        classes = Classes.of("any", scale, values)
        edges, known = classes.edges, values[np.isfinite(values)]
        assert 4 <= len(set(classes.colours)) == len(edges) - 1 <= 13 and len(classes.ticks) <= 10
        assert (edges[0] - 1e-9 <= known).all() and (known <= edges[-1] + 1e-9).all()
        assert f"{edges[1] - edges[0]:.3e}"[:5] in ("1.000", "2.000", "2.500", "5.000")
        assert scale != "diverging" or (edges[0] == -edges[-1] and 0 in classes.ticks)


def test_classes_of_months_part_where_months_do():
    classes = Classes.of("peak_month", "cyclic", np.array([11.8, 13.2]))
    assert classes.edges[::3].tolist() == [11.5, 12.5, 13.5] and classes.ticks.tolist() == [12, 13]


def test_slopes_that_face_the_north_west_are_lit():
    latitude, longitude = np.linspace(-45.5, -42.5, 60), np.linspace(168, 172, 80)  # New Zealand's Alps
    shading, y = relief.shade((167, -46, 173, -42), latitude, longitude), latitude[:, None]
    rise = terrain.heights(y - 0.05, longitude + 0.05) - terrain.heights(y + 0.05, longitude - 0.05)
    assert shading[rise > 300].mean() > 0.2 > -0.2 > shading[rise < -300].mean()
    assert np.abs(shading[-5:, :5]).max() < 0.01  # the sea


def test_towns_lie_on_both_sides_of_the_date_line():
    towns = town_columns(frame := MapFrame.of_box((176, -22, 186, -15)))
    suva, tonga = (towns["x"][towns["name"].index(name)] for name in ("Suva", "Nuku‘alofa"))
    assert frame.bounds[0] < suva < tonga < frame.bounds[2]
    assert (np.diff(towns["weight"]) <= 0).all()


def test_many_places_are_on_land_as_each_is_alone():
    latitude, longitude = np.linspace(-17, -16.2, 9), np.linspace(179.5, 180.3, 9)
    alone = [[not coast.at_sea(y, x) for x in longitude] for y in latitude]
    assert coast.on_land(latitude[:, None], longitude).tolist() == alone and 5 < np.sum(alone) < 76
