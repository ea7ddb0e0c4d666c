"""NetCDF at stations, by the CF conventions."""

import numpy as np
import pandas as pd
import pytest
import xarray

from engine import PluviscopeError, load_network, read_gauges


def stations_file(units="kg m-2 s-1", divisor=86400, step="D"):
    rain = (np.array([[20, 19.99, np.nan], [0, 1, 2]]) / divisor).astype(np.float32)
    return xarray.Dataset(
        {"pr": (("station", "time"), rain, {"units": units, "standard_name": "precipitation_flux"})},
        {
            "time": pd.date_range("2001-01-01 12:00", periods=3, freq=step),
            "code": ("station", ["a", "b"], {"cf_role": "timeseries_id"}),
            "y": ("station", [1.0, 2.0], {"standard_name": "latitude"}),
            "lon": ("station", [3.0, 4.0]),
        },
    )


def ragged(data):
    counts = ("station", [3, 3], {"sample_dimension": "obs"})
    flat = {"pr": ("obs", data["pr"].to_numpy().ravel(), data["pr"].attrs), "row_size": counts}
    return data.drop_dims("time").assign(**flat, time=("obs", np.tile(data["time"], 2)))


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
@pytest.mark.parametrize(
    "data", [stations_file(), stations_file("mm", 1).transpose(), ragged(stations_file("mm/day", 1))]
)
def test_netcdf(tmp_path, data, engine):
    data.to_netcdf(tmp_path / "s.nc", engine=engine)
    network = load_network(tmp_path / "s.nc")
    np.testing.assert_array_equal(network.rain, [[20, 19.99, np.nan], [0, 1, 2]])
    assert (network.stations.ids, network.stations.latitude.tolist(), str(network.start)) == (
        ("a", "b"),
        [1, 2],
        "2001-01-01",
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (stations_file(step="MS"), "monthly"),
        (stations_file("furlongs"), "no known unit.*--units"),
        (stations_file().expand_dims(x=2), r"along x \(2\) as well as time"),
        (stations_file().drop_vars("pr"), "no rain variable"),
    ],
)
def test_netcdf_that_is_not_daily_rain_at_stations(tmp_path, data, message):
    data.to_netcdf(tmp_path / "s.nc", engine="h5netcdf")
    with pytest.raises(PluviscopeError, match=message):
        read_gauges(tmp_path / "s.nc")
