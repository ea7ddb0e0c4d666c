"""NetCDF at stations, by the CF conventions."""

import numpy as np
import pandas as pd
import pytest
import xarray

from engine import PluviscopeError, load_network, read_gauges
from engine.base import cf
from tests.support.arrays import showers, station, time_axis, write

NAN, HOURS = np.nan, "hours since 2020-01-01"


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


@pytest.fixture
def read(tmp_path):
    def first_gauge(*parts, **options):
        paths = [write(tmp_path / f"{k}.nc", part.assign(station="a")) for k, part in enumerate(parts)]
        first_gauge.notes = " ".join((readings := read_gauges(paths, **options)).notes)
        return readings.gauges[0]

    return first_gauge


def check(gauge, start, rain):
    assert str(gauge.start) == start
    np.testing.assert_allclose(gauge.rain, rain, atol=2e-4)


def test_the_real_files_give_their_figures(real_data):
    expected = pd.read_csv(real_data / "world" / "EXPECTED.tsv", sep="\t")
    for row in expected[expected.file.str.endswith(".nc")].itertuples():
        gauge = read_gauges(real_data / "world" / row.file).gauges[0]
        found = str(gauge.start), str(gauge.end), (gauge.rain >= 0).sum(), round(np.nansum(gauge.rain), 1)
        assert (*found, (gauge.rain >= 20).sum()) == (row.first, row.last, row.valid_days, row.total_mm, row.heavy_days)


@pytest.mark.parametrize(
    ("stored", "attrs"),
    [
        (np.int32([100, 65535, 2000]), {"scale_factor": 0.01, "valid_range": np.int32([0, 60000])}),
        (np.int16([100, -1, 2000]), {"scale_factor": 0.01, "valid_max": np.int16(-5536), "_Unsigned": "true"}),
        (np.int16([-900, 30000, 1000]), {"scale_factor": 0.01, "add_offset": 10.0, "valid_range": [0.0, 300.0]}),
        (np.int32([100, 65535, 2000]), {"scale_factor": 0.01, "valid_max": 60000.0}),
        (np.int16([10, -32767, 200]), {"scale_factor": np.float32(0.1)}),
        (np.float32([1, 888, 20]), {"valid_max": 500.0}),
        (np.float32([1, -1, 20]), {"valid_min": 0.0}),
        (np.float32([1, 888.8, 20]), {"missing_value": 888.8}),
        (np.float32([1, 9.96921e36, 20]), {}),
    ],
)
def test_what_is_not_valid_is_missing(read, stored, attrs):
    np.testing.assert_array_equal(read(station(stored, **attrs)).rain, [1, NAN, 20])


@pytest.mark.parametrize(
    ("factor", "is_rate", "spellings"),
    [
        (1, False, "mm|kg m-2|kg/m^2|kg m**-2|Millimetres|l/m2|mm of water"),
        (1000, False, "m|m of water equivalent|metres"),
        (0.1, False, "0.1 mm|tenths of mm"),
        (25.4, False, "in|inches"),
        (1, True, "mm/day|millimeters/day|mm d-1|mm per day|mm.day-1|kg m-2 d-1"),
        (8, True, "mm/3hr|mm (3 h)-1"),
        (24, True, "mm/hr|mm h⁻¹|mm hour^-1"),
        (86400, True, "kg.m-2.s-1|kg m**-2 s**-1|kg/m2/s|kg/(m2 s)|Kg/m^2/s|mm s-1|kg s-1 m-2"),
        (86400000, True, "m s-1|m/s|m.s-1"),
    ],
)
def test_units(factor, is_rate, spellings):
    assert {each: cf.rain_unit(each) for each in spellings.split("|")} == dict.fromkeys(
        spellings.split("|"), (factor, is_rate)
    )
    assert [cf.rain_unit(each) for each in ("", "K", "mm/month", "kg", "m2", "dBZ", "min")] == [None] * 7


@pytest.mark.parametrize(
    ("time", "start", "rain"),
    [
        (time_axis([0, 1, 2, 3], "days since 2020-01-01 00:00 +01:00"), "2020-01-01", [15, 15, 1, 2]),
        (time_axis([0, 1, 2, 3], "days since 2020-1-1T23:00:00-0600"), "2020-01-01", [15, 15, 1, 2]),
        (time_axis(17698224 + 24 * np.arange(4), "hours since 0001-1-1 00:00:0.0"), "2020-01-01", [15, 15, 1, 2]),
        (time_axis(20200101.5 + np.arange(4), "day as %Y%m%d.%f"), "2020-01-01", [15, 15, 1, 2]),
        (time_axis([1, 2, 3, 4], bounds=[[0, 1], [1, 2], [2, 3], [3, 4]]), "2020-01-01", [15, 15, 1, 2]),
        (time_axis([33, 57, 81, 105], HOURS, 9 + 24 * np.c_[0:4, 1:5]), "2020-01-01", [15, 15, 1, 2]),
        (time_axis([0, 12, 24, 36], HOURS, 12 * np.c_[0:4, 1:5]), "2020-01-01", [30, 3]),
        (time_axis([12, 24, 36, 48], HOURS), "2020-01-01", [30, 3]),
        (time_axis([0, 12, 24, 36], HOURS), "2020-01-01", [16]),
        (time_axis([12, 24, 60, 72], HOURS), "2020-01-01", [30, NAN, 3]),
        (time_axis([57, 58, 59, 60], calendar="noleap"), "2020-02-27", [15, 15, NAN, 1, 2]),
        (time_axis([57, 58, 59, 60], "days since 2021-01-01", calendar="all_leap"), "2021-02-27", [15, 15, 2]),
        (time_axis([57, 58, 59, 60], "days since 2021-01-01", calendar="360_day"), "2021-02-27", [15, 15, 1, 2]),
    ],
)
def test_the_day_of_a_total(read, time, start, rain):
    check(read(station([15.0, 15, 1, 2], time)), start, rain)


def test_a_year_of_360_days_keeps_them_all(read):
    rain = showers(720) + 0.1
    gauge = read(station(rain, time_axis(np.arange(720), calendar="360_day")))
    np.testing.assert_allclose(gauge.rain[gauge.rain >= 0], rain)
    assert (str(gauge.end), "CDD" in read.notes) == ("2021-12-30", True)


def test_rates_are_summed_over_their_steps_across_files_and_a_day_needs_them_all(read):
    rates = showers(32, seed=1)
    rates[20] = NAN
    whole = station(rates, time_axis(3 * np.arange(1, 33), HOURS), units="mm/hr")
    gauge = read(whole.isel(time=slice(7, None)), whole.isel(time=slice(9)))
    check(gauge, "2020-01-01", 3 * rates.reshape(4, 8).sum(axis=1))


def test_a_total_of_several_days_is_missing_and_flagged(read):
    gauge = read(station([1, 45, -1e-6], time_axis([1, 4, 5], bounds=[[0, 1], [1, 4], [4, 5]])))
    np.testing.assert_array_equal(gauge.rain, [1, NAN, NAN, NAN, 0])
    assert [(flag.kind, flag.start.day, flag.end.day) for flag in gauge.flags] == [("multi-day-total", 2, 4)]


def era5(values, every=1, **attrs):
    time = time_axis(every * np.arange(1, len(values) + 1), HOURS)
    return station(np.ravel(values) / 1000, time, "tp", units="m", **attrs)


@pytest.mark.parametrize("days", [2, 20])
def test_era5_is_summed_and_era5_land_is_not(read, days):
    hours = showers(days, 24) / 10
    for values in (hours, hours.cumsum(axis=1)):
        check(read(era5(values.ravel(), GRIB_stepType="accum")), "2020-01-01", hours.sum(axis=1))
        assert ("ERA5-Land" in read.notes) == (values is not hours)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (station([9.0, 8], time_axis([3, 6], bounds=[[0, 3], [3, 6]])), "every 3 days"),
        (station([9.0, 8, 7], time_axis([0, 5, 10])), "every 5 days"),
        (station([9.0, 8], time_axis([0, 1], "months since 2020-01-01")), "monthly"),
        (station([9.0, 8], cell_methods="area: mean time: maximum (interval: 1 hour)"), "maximum.*not a total"),
        (station([9.0, 8], units="mm/h", cell_methods="time: point"), "single moments"),
        (station([9.0, 8], time_axis([0, 1], bounds=[[0, 0.5], [1, 1.5]])), "no day has all"),
        (station(showers(9), time_axis(np.arange(9), HOURS, np.c_[0:9, 24:33])), "overlap"),
        (station(showers(99).cumsum()), "running totals"),
        (station(showers(9, 12).cumsum(axis=1).ravel(), time_axis(np.arange(7, 115), HOURS)), "running totals"),
        (station(showers(99) / 24, cell_methods="time: mean"), "means.*--units mm"),
        (era5(showers(40), 6, GRIB_stepType="accum"), "only the hour before.*--units mm"),
        (station(showers(99) / 86400, units=""), "tiny"),
        (station([9.0, 8], name="prsn", standard_name="snowfall_flux"), "no rain variable.*prsn.*--column"),
        (station([9.0, 8], time_axis([0, 1], "steps")), "time in 'steps'"),
        (station([9.0, 8]).drop_vars("time"), "no time axis"),
        (station([9.0, 8]).expand_dims(number=3), r"number \(3\)"),
    ],
)
def test_what_is_no_daily_total_is_refused_and_not_called_damaged(read, data, message):
    with pytest.raises(PluviscopeError, match=message):
        read(data)


def test_a_lone_storm_tells_era5_from_era5_land(read):
    noon, evening = np.zeros((2, 5, 24))
    noon[4, 10:12], evening[:, 20:] = 3, 1.5
    check(read(era5(noon.cumsum(axis=1).ravel())), "2020-01-01", [0, 0, 0, 0, 6])
    check(read(era5(evening.ravel())), "2020-01-01", [6] * 5)


def test_yearly_files_of_a_nameless_place_are_one_gauge(tmp_path):
    for year in (2020, 2021):
        write(tmp_path / f"farm_{year}.nc", station([1.0, 2], time_axis([0, 1], f"days since {year}-01-01")))
    assert [(gauge.id, np.nansum(gauge.rain)) for gauge in read_gauges(tmp_path).gauges] == [("farm", 6)]


def test_two_products_for_the_same_days_are_refused(read):
    with pytest.raises(PluviscopeError, match="two different values"):
        read(station(showers(99)), station(showers(99, seed=1)))


def test_total_precipitation_wins_over_its_parts(read):
    others = {"sf": {}, "cp": {}, "rain": {"standard_name": "rainfall_amount"}, "precip_error": {}, "tas": {}}
    data = station([7.0, 8], name="precip", standard_name="convective precipitation rate")
    data = data.assign({key: ("time", [1.0, 2], {"units": "mm", **attrs}) for key, attrs in others.items()})
    assert (read(data).rain[0], read(data, column="sf").rain[0]) == (7, 1)
    with pytest.raises(PluviscopeError, match=r"precip, tp.*--column"):
        read(data.assign(tp=data["precip"]))


def test_stations_with_their_own_times(tmp_path):
    about = {"id": ("site", [7, 9]), "lat": ("site", [1.0, 2]), "lon": ("site", [3.0, 4])}
    days, mm = {"units": "days since 2020-01-01"}, {"units": "mm"}
    incomplete = {"t": (("site", "obs"), [[0, 1], [5, NAN]], days), "pr": (("site", "obs"), [[1, 2], [3, NAN]], mm)}
    indexed = {"t": ("obs", [0, 5, 1], days), "pr": ("obs", [1.0, 3, 2], mm)}
    for layout in (incomplete, indexed | {"k": ("obs", [0, 1, 0], {"instance_dimension": "site"})}):
        gauges = read_gauges(write(tmp_path / "s.nc", xarray.Dataset(layout | about))).gauges
        found = [(gauge.id, gauge.latitude, str(gauge.start), gauge.rain.tolist()) for gauge in gauges]
        assert found == [("7", 1, "2020-01-01", [1, 2]), ("9", 2, "2020-01-06", [3])]
