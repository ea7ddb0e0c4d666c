import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError, check_gauges, load_network, read_gauges
from tests.support import networks

STATIONS = "station,name,latitude,longitude\na,São Luís,-2.5,-44.25\n007,Codó,-4.5,-43.75\n"
RAIN = "date,a,007\n2001-01-13,20.5,0\n2001-01-14,,1\n2001-01-16,3,-999\n"
EXPECTED = [[20.5, np.nan, np.nan, 3], [0, 1, np.nan, np.nan]]


def load(folder, rain=RAIN, stations=STATIONS, encoding="utf-8", **options):
    (folder / "rain.csv").write_bytes(rain.encode(encoding))
    (folder / "stations.csv").write_bytes(stations.encode(encoding))
    return load_network(folder, **options)


def test_empty_cells_codes_and_absent_dates_are_missing(tmp_path):
    network = load(tmp_path)
    np.testing.assert_array_equal(network.rain, EXPECTED)
    assert (str(network.start), network.stations.ids) == ("2001-01-13", ("a", "007"))
    assert "-999" in network.notes[0]


SPELLINGS = {
    "semicolons and commas": lambda text: text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "a title": lambda text: f"Exported rain\n\n{text}\n,,\n",
    "day first": lambda text: (
        text.replace("2001-01-13", "13/01/2001").replace("2001-01-14", "14/01/2001").replace("2001-01-16", "16/01/2001")
    ),
    "rows reversed": lambda text: "\n".join([text.splitlines()[0], *text.splitlines()[:0:-1]]),
    "padded": lambda text: text.replace(",", " , "),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_tables_as_people_save_them(tmp_path, spelling, encoding):
    network = load(tmp_path, SPELLINGS[spelling](RAIN), SPELLINGS[spelling](STATIONS), encoding)
    np.testing.assert_array_equal(network.rain, EXPECTED)
    assert network.stations.names == ("São Luís", "Codó")
    assert network.stations.longitude.tolist() == [-44.25, -43.75]
    assert ("Windows-1252" in network.notes[0]) == (encoding == "cp1252")


def test_a_column_of_remarks_is_left_out_with_a_note(tmp_path):
    network = load(tmp_path, "date,a,Remarks\n2001-01-13,20.5,checked\n2001-01-14,0,\n")
    assert network.rain.tolist() == [[20.5, 0]]
    assert "Remarks" in network.notes[0]


@pytest.mark.parametrize(("units", "mm"), [("tenth-mm", 2.05), ("inch", 520.7)])
def test_units(tmp_path, units, mm):
    assert load(tmp_path, units=units).rain[0, 0] == pytest.approx(mm)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"rain": RAIN.replace("20.5", "wet")}, "rain.csv, line 2: 'wet' in column 'a' is not a number"),
        ({"rain": RAIN.replace("01-14", "02-30")}, "line 3: '2001-02-30' is not a date"),
        ({"rain": "date,a\n01/02/2001,1\n02/02/2001,1\n"}, "day first or month first.*--date-order dmy"),
        ({"rain": "date,a\n2001-01-01,1\n2001-02-01,1\n2001-03-01,1\n"}, "daily totals"),
        ({"rain": RAIN.replace(",,1", ",1")}, "line 3: there are 2 cells"),
        ({"rain": RAIN.replace("a,007", "b,c")}, "no usable coordinates for b, c.*--stations"),
        ({"rain": ""}, "is empty"),
        ({"rain": "a,b\n1,2\n"}, "needs a header with a 'date' column"),
        ({"rain": "date,tmax,Tmin (°C)\n2001-01-01,3,1\n"}, "no rain column, only tmax"),
        ({"rain": "year,month,a\n2001,1,3\n"}, "monthly"),
        ({"rain": "date,a\n1601-01-01,3\n2001-01-01,3\n"}, "mistyped year"),
        ({"rain": "date,a\n" + "".join(f"2001-01-01,{h}\n" for h in range(24))}, "add a 'time' column"),
        ({"rain": "date,a\n2001-01-01,\n"}, "holds no readings"),
        ({"stations": STATIONS.replace("-2.5", "north")}, "'north' in column 'latitude' is not a coordinate"),
        ({"stations": STATIONS.replace("007", "a")}, "listed twice"),
        ({"stations": "station,x,y\na,1,2\n"}, "station, latitude and longitude"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(tmp_path, files, message):
    with pytest.raises(PluviscopeError, match=message):
        load(tmp_path, **files)


@given(st.lists(st.one_of(st.just(np.nan), st.integers(0, 5000).map(lambda tenths: tenths / 10)), max_size=40))
def test_any_record_survives_the_tables(tmp_path_factory, readings):
    written = networks.network([[1.0, *readings], [*readings, 2.0]])
    folder = networks.write_tables(tmp_path_factory.mktemp("tables"), written)
    np.testing.assert_array_equal(load_network([folder / "stations.csv", folder / "rain.csv"]).rain, written.rain)


def read(folder, text, name="farm.csv", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return read_gauges(folder / name, **options)


SHAPES = {
    "long": "Estação;Data;Precipitação (mm);Temp\nfarm;13/01/2001;20,5;3\nfarm;15/01/2001;T;4\n",
    "long, any value": "id,fecha,valor\nfarm,13 de enero de 2001,20.5\nfarm,15 de enero de 2001,0\n",
    "year, month, day": "Año,Mes,Día,Lluvia,Tmax\n2001,1,13,20.5,9\n2001,1,14,s/d,9\n2001,1,15,0,9\n2001,2,30,,\n",
    "spaces": "Rain\nyear month day prcp tmax tmin\n2001  1 13  20.5 1 1\n2001 1 14 -99.9 1 1\n2001 1 15 0 1 1\n",
    "elements": "date,element,value\n2001-01-13,PRCP,20.5\n2001-01-13,TMAX,30\n2001-01-15,PRCP,<0.1\n",
    "counted rows": "Date,2024-01-05\n\nid,date,rain\n1,13012001,20.5\n2,14012001,\n3,15012001,0\n",
    "named months": "ano;mês;dia;chuva\n2001;jan;13;20,5\n2001;jan;15;0\n",
    "no header": "20010113,20.5\n20010115,0\n",
    "unnamed dates": ',rain\n"Jan 13, 2001",20.5\n"Jan 15, 2001",0\n',
    "serial dates": "DATE\tRAIN_MM\n36904\t20.5\n36906\t0\n",
    "short years": "date,rain\n1/13/01,20.5\n1/15/01,0\n",
    "units and totals": "date,rain\n,tenths\n2001-01-13,205\n2001-01-15,0\nTotal,205\nSource: the farm\n",
    "a row a month": "ano;mes;"
    + ";".join(f"d{d}" for d in range(1, 32))
    + "\n2001;1"
    + ";" * 13
    + "20,5;;0"
    + ";" * 16,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_gauge(tmp_path, shape):
    (gauge,) = read(tmp_path, SHAPES[shape]).gauges
    assert (gauge.id, str(gauge.start)) == ("farm", "2001-01-13")
    np.testing.assert_array_equal(gauge.rain, [20.5, np.nan, 0])


def daily(values):
    return "date,rain\n" + "".join(f"{np.datetime64(11323 + k, 'D')},{v}\n" for k, v in enumerate(values))


@pytest.mark.parametrize(
    ("text", "flag", "answer", "first", "mm"),
    [
        ("date,rain\n01/02/2001,3\n", "--date-order", {"date_order": "mdy"}, "2001-01-02", 3),
        ("date,rain,rain_filled\n2001-01-01,3,4\n", "--column", {"column": "Rain_filled"}, "2001-01-01", 4),
        ("date,Rain Creek,Seattle\n2001-01-01,3,4\n", "--column", {"column": "all"}, "2001-01-01", 4),
        ("site,date,x,y\na,2001-01-01,3,4\n", "--column", {"column": "x"}, "2001-01-01", 3),
        (daily(range(400, 0, -7)), "--units", {"units": "tenth-mm"}, "2001-01-01", 40),
        (daily(np.arange(100, 0, -1) / 100), "--units", {"units": "inch"}, "2001-01-01", 25.4),
    ],
)
def test_what_is_ambiguous_is_asked_and_never_guessed(tmp_path, text, flag, answer, first, mm):
    with pytest.raises(PluviscopeError, match=f"farm.csv.*{flag}"):
        read(tmp_path, text)
    gauge = read(tmp_path, text, **answer).gauges[-1]
    assert (str(gauge.start), gauge.rain[0]) == (first, mm)


def test_duplicate_dates_are_flagged_and_none_is_chosen(tmp_path):
    readings = read(tmp_path, "date,rain\n2001-01-01,3\n2001-01-02,1\n2001-01-02,9\n2001-01-04,2\n2001-01-04,2\n")
    np.testing.assert_array_equal(readings.gauges[0].rain, [3, np.nan, np.nan, 2])
    flags = check_gauges(readings).stations[0].flags
    assert [(flag.kind, flag.start.day) for flag in flags] == [("duplicate-dates", 2), ("duplicate-dates", 4)]


def test_a_workbook_with_its_stations_on_another_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        rain = pd.DataFrame(np.transpose(EXPECTED), pd.date_range("2001-01-13", periods=4, name="Data"), ["a", 7])
        rain.to_excel(book, sheet_name="Chuva", startrow=2, startcol=1)
        places = {
            "Código": ["A", "007"],
            "Lat": ["2°30'S", "4 30 00 S"],
            "Long": ["44°15'O", "-43:45"],
            "Altitude": [4, 9],
        }
        pd.DataFrame(places).to_excel(book, sheet_name="Postos", index=False)
    network = load_network(tmp_path / "book.xlsx")
    np.testing.assert_array_equal(network.rain, EXPECTED)
    assert (network.stations.latitude.tolist(), network.stations.longitude.tolist()) == ([-2.5, -4.5], [-44.25, -43.75])
    assert network.stations.covariates["elevation"].tolist() == [4, 9]


def test_towns_that_sound_like_weather_are_gauges(tmp_path):
    readings = read(tmp_path, "date,Rainier,Tempe,Windsor,Pressa\n2001-01-13,1,2,3,4\n")
    assert [gauge.rain[0] for gauge in readings.gauges] == [1, 2, 3, 4]
