"""A small project of simulated data that uses every part of the format, and a comparison of any two values."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date

import numpy as np
import shapely
from rasterio.io import MemoryFile
from rasterio.transform import Affine

import engine
from engine.base.source import Source
from engine.gauges.network import Doubt
from engine.gauges.readings import Written
from engine.gauges.records import Records
from engine.projects.choices import Choices
from engine.projects.project import Project, Settings
from tests.support import networks

SOURCE = Source("Simulated <b>gauges</b>", "From a seed", simulated=True)


def geotiff():
    about = {"width": 4, "height": 4, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", transform=Affine(1, 0, -52, 0, -1, -8), **about) as image:
            image.write(100 + 10 * np.arange(16, dtype="float32").reshape(1, 4, 4))
        return memory.read()


def full_project():
    """With no fit. Of its five gauges, g4 is left out and g5 has no place."""
    rng = np.random.default_rng(1)
    rain = networks.seasonal_rain(5, years=3) * rng.uniform(0.4, 2, (5, 1096)).round(2)
    rain[1, 400:460], rain[2, 7] = np.nan, -3.0
    gauges = [
        replace(gauge, covariates={"elevation": 100.0 + 40 * k}, format="table", files=("rain.csv",))
        for k, gauge in enumerate(engine.Readings.of(networks.network(rain)).gauges)
    ]
    start, flag = gauges[0].start, engine.Flag("duplicate-dates", "Twice.", date(2001, 2, 3), date(2001, 2, 4))
    written = Written(start - np.timedelta64(2, "D"), gauges[0].end, start + np.arange(-2, 0))
    gauges[0] = replace(gauges[0], name="São Luís", unit="inch", flags=(flag,), written=written)
    gauges[4] = replace(gauges[4], latitude=np.nan, longitude=np.nan, blank="")
    outline = np.array([[-50.5, -10.5], [-49.5, -10.5], [np.nan, np.nan], [-49.5, -9], [-50.5, -9]])
    words = ("A note.",), ("b.pdf is no table.",), (engine.Mask("g3", "2003-12-01", "2003-12-02"),)
    readings = engine.Readings(tuple(gauges), SOURCE, *words, outline, (Doubt("It leans.", "g2", "site", 0.25),))
    hours = rng.exponential(1, (2, 24 * 90)).round(1) * (rng.random((2, 24 * 90)) < 0.1)
    hourly = Records(("g1", "g4"), *np.array([[-10, -9.9], [-50, -49.6], [100, np.nan]]), start, 1, hours, SOURCE, ())
    choices = Choices(
        ("rain.csv",),
        (("rain.csv", "units", "inch"),),
        {"g1": (-10.0, -50.0)},
        "missing",
        (engine.Mask("g1", "2001-02-01", "2001-02-28", "false-zeros"),),
        ("g4",),
        "2001-01-15",
        "2003",
        50.0,
    )
    settings = Settings(
        threshold=25.0,
        model="poisson",
        seed=3,
        priors={"regional": engine.RegionalPriors(range_km=40).to_dict()},
        interpolation=engine.Interpolation(80.0, 3.0),
        season=engine.Season(12, 4),
        place=(-9.8, -49.9),
        pins=((-9.7, -50.0), (-9.9, -49.95)),
        page={"clip": False, "year": 2002},
    )
    holed = shapely.box(-50.2, -10.2, -49.8, -9.6).difference(shapely.box(-50, -10, -49.9, -9.9))
    islands = shapely.MultiPolygon([shapely.box(-50, -9.5, -49.9, -9.4), shapely.box(-49.8, -9.5, -49.7, -9.4)])
    regions = engine.Region("Holed", holed), engine.Region("Ilhas", islands)
    project = Project(readings, "Três rios", choices, settings, hourly, None, regions, {"elevation": geotiff()})
    return replace(project, explored=project.chosen().network())


def assert_same(ours, theirs, where="value"):
    """Field by field and number by number. NaN equals NaN."""
    if is_dataclass(ours):
        assert type(ours) is type(theirs), where
        ours, theirs = ({each.name: getattr(value, each.name) for each in fields(ours)} for value in (ours, theirs))
    if isinstance(ours, Mapping):
        assert set(ours) == set(theirs), where
        for name in ours:
            assert_same(ours[name], theirs[name], f"{where}.{name}")
    elif isinstance(ours, tuple):
        assert type(ours) is type(theirs) and len(ours) == len(theirs), where
        for k, pair in enumerate(zip(ours, theirs, strict=True)):
            assert_same(*pair, f"{where}[{k}]")
    elif isinstance(ours, np.ndarray | float):
        np.testing.assert_array_equal(ours, theirs, where, strict=True)
    else:
        assert ours == theirs, where
