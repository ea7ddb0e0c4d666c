import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError, load_network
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
    assert "missing, not dry" in network.notes[1]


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
        ({"rain": RAIN.replace("01-14", "01-13")}, "line 3: 2001-01-13 appears twice"),
        ({"rain": RAIN.replace("01-14", "02-30")}, "line 3: '2001-02-30' is not a date"),
        ({"rain": "date,a\n01/02/2001,1\n02/02/2001,1\n"}, "day first or month first"),
        ({"rain": "date,a\n2001-01-01,1\n2001-02-01,1\n2001-03-01,1\n"}, "daily totals"),
        ({"rain": RAIN.replace(",,1", ",1")}, "line 3: there are 2 cells"),
        ({"rain": RAIN.replace("007", "b")}, "no coordinates for b"),
        ({"rain": ""}, "needs a header with a 'date' column"),
        ({"rain": "date,a\n2001-01-01,\n"}, "holds no readings"),
        ({"stations": STATIONS.replace("-2.5", "-250")}, "Station a: Latitude -250"),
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
