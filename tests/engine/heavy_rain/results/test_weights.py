"""Kriged weights and weights by distance, in every model."""

import pickle
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
import shapely

from engine import Interpolation, Period, PluviscopeError, load_fit, predict, predict_map, region_means
from engine.geography.regions import Region
from engine.heavy_rain.evaluation.fold_cache import FoldCache
from engine.heavy_rain.results.maps import Mapper
from engine.heavy_rain.results.tables import count_at_places
from engine.numerics.mcmc import Sampling
from engine.spatial.grids import Grid, sea_cells
from tests.support import networks

STORED = Path(__file__).parents[3] / "released" / "0.3.0"
PLACE = -9.8, -49.9


@pytest.fixture(scope="module")
def fits():
    names = ("regional", "regional-sparse", "hawkes", "poisson", "seasonal-poisson")
    return {name: load_fit(STORED / f"{name}.nc") for name in names}


def yearly(fit, *place, **options):
    return np.array([year.mean for year in predict(fit, *place, **options).annual.years])


@pytest.mark.parametrize("model", ["regional", "regional-sparse", "poisson", "seasonal-poisson"])
def test_by_distance_a_place_has_the_weighted_mean_of_the_gauges_within_the_radius(fits, model):
    fit, chosen = fits[model], Interpolation(33, 2, "distance")
    stations = fit.events.stations
    km = stations.distances_from(*PLACE)[0]
    weights = (km <= 33) / km**2 / ((km <= 33) / km**2).sum()
    assert 1 < np.count_nonzero(weights) < len(weights)
    at_gauges = [yearly(fit, *gauge) for gauge in zip(stations.latitude, stations.longitude, strict=True)]
    found = predict(fit, *PLACE, interpolation=chosen)
    assert (found.place.radius_km, found.place.weights) == (33, pytest.approx(weights))
    assert yearly(fit, *PLACE, interpolation=chosen) == pytest.approx(weights @ at_gauges, rel=0.005)
    assert (found.background + found.excitation).sum() == pytest.approx(found.cumulative[0, -1], rel=0.005)
    assert predict(pickle.loads(pickle.dumps(fit)), *PLACE, interpolation=chosen).annual.years == found.annual.years

    mapper = Mapper(fit, Grid(np.array(PLACE[:1]), np.array(PLACE[1:])))
    assert mapper.layer("heavy_days", Period(), chosen).item() == pytest.approx(found.annual.average.mean)
    for name, estimate in found.quantities.items():
        if name == "next_day":  # it is not mapped
            continue
        assert mapper.layer(name, Period(), chosen).item() == pytest.approx(estimate.mean)
        if name == "triggered_share":  # it is cut off at 0, and so far from normal
            continue
        spread = mapper.layer(f"{name}_uncertainty", Period(), chosen).item()
        assert spread == pytest.approx((estimate.high - estimate.low) / 3.29, rel=0.4)
    speck = Region("speck", shapely.Point(PLACE[::-1]).buffer(0.001))
    assert region_means(fit, [speck], interpolation=chosen)[0].days.mean == pytest.approx(found.annual.average.mean)


@pytest.mark.parametrize("model", ["regional", "hawkes", "poisson"])
def test_each_model_keeps_its_default_and_kriging_ignores_the_radius(fits, model):
    fit, usual = fits[model], "distance" if model == "hawkes" else "kriged"
    assert (yearly(fit, *PLACE) == yearly(fit, *PLACE, interpolation=Interpolation(weighting=usual))).all()
    near, wide = Interpolation(20, 6, "kriged"), Interpolation("R1", 0, "kriged")
    assert (yearly(fit, *PLACE, interpolation=near) == yearly(fit, *PLACE, interpolation=wide)).all()
    assert predict(fit, *PLACE, interpolation=near).place.radius_km is None
    keys = [
        FoldCache(fit.events, model, None, each, Sampling(), 0).key
        for each in (near, wide, Interpolation(20, 6, "distance"))
    ]
    assert keys[0] == keys[1] != keys[2]


def test_kriged_weights_of_hawkes_favour_near_gauges(fits):
    place = predict(fits["hawkes"], -9.99, -50, interpolation=Interpolation(weighting="kriged")).place
    assert (place.weights.sum(), place.weights.argmax()) == (pytest.approx(1), place.nearest)
    assert place.weights.min() >= 0


@pytest.mark.parametrize("weighting", ["kriged", "distance"])
@pytest.mark.parametrize("model", ["regional", "regional-sparse", "hawkes", "seasonal-poisson"])
def test_a_table_of_places_has_the_numbers_of_clicks(fits, model, weighting):
    fit, options = fits[model], {"interpolation": Interpolation(60, 3, weighting), "seed": 3}
    places = [(-10, -50), PLACE, (-9.5, -49.8)]
    *found, far = count_at_places(fit, *zip(*places, (-20, -50), strict=True), **options)
    assert far is None
    for place, row in zip(places, found, strict=True):
        clicked = predict(fit, *place, **options).annual
        assert astuple(row.typical) == pytest.approx(astuple(clicked.typical), rel=1e-5)
        assert astuple(row.average) == pytest.approx(astuple(clicked.average), rel=1e-5)


def test_unknown_weights_are_refused():
    with pytest.raises(PluviscopeError, match="distance"):
        Interpolation(weighting="distnace")


def test_the_sea_is_left_out_of_a_map(demo_regional):
    grid = Grid(np.array([4.5, 5.0, 6.5]), np.array([-1.0, 1.0]))  # the Gulf of Guinea, and Ghana and Togo north of it
    ashore, afloat = networks.stations([6, 7, 5.1], [-1, 0, -1.28]), networks.stations([3, 4], [0, 1])
    assert sea_cells(ashore, grid).tolist() == [[True, True], [False, True], [False, False]]
    assert not sea_cells(afloat, grid).any()
    layers = predict_map(demo_regional, size=30)
    assert layers["heavy_days"].sel(lat=slice(None, 5.4), lon=slice(0, None)).isnull().all()
