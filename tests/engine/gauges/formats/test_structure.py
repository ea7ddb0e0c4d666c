"""Tables that no reader knows: they give the right rain, a question, or a refusal."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from engine import PluviscopeError, read_gauges
from tests.support import layouts

DAYS = pd.date_range("2003-01-01", "2004-12-31")
RAIN = layouts.known_rain(len(DAYS), np.random.default_rng(0))


def read(folder, text, name="farm.csv", **options):
    (folder / name).write_text(text, encoding="utf-8")
    return read_gauges(folder / name, **options).gauges


def table(header, *columns, days=DAYS, dates="%Y-%m-%d"):
    return (
        header
        + "\n"
        + "".join(",".join(map(str, row)) + "\n" for row in zip(days.strftime(dates), *columns, strict=False))
    )


@pytest.mark.parametrize("batch", range(4))
def test_a_known_series_comes_back_from_random_layouts(tmp_path, batch):
    for seed in range(30 * batch, 30 * batch + 30):
        written = layouts.random_file(np.random.default_rng(seed))
        (tmp_path / "farm.txt").write_bytes(written.content)
        (gauge,) = read_gauges(tmp_path / "farm.txt").gauges
        assert gauge.start == written.start, seed
        np.testing.assert_allclose(gauge.rain, written.rain, atol=written.tolerance, err_msg=f"seed {seed}")
        np.testing.assert_allclose((gauge.latitude, gauge.longitude), written.place, atol=1e-3, err_msg=f"seed {seed}")


@pytest.mark.parametrize("heading", ["Niederschlag", "Pluie", "Neerslag (mm)", "Curah Hujan", "Осадки", "降水量(mm)"])
def test_a_word_for_rain_is_not_the_gauges_name(tmp_path, heading):
    assert [gauge.id for gauge in read(tmp_path, table(f"date,{heading}", RAIN))] == ["farm"]


@pytest.mark.parametrize(
    "above",
    [
        "ID,a,b\nLON,38.7,39\nDAILY/LAT,9.0,-9.5\nELEV,5,6",
        "Latitude (dd),9,-9.5\nLongitude (dd),38.7,39\nName,a,b\n",
        "lat,9,9°30'S\nlon,38.7,39\ndate,a,b",
        "date,a,b\nlat,9,-9.5\nlon,38.7,39",
    ],
)
def test_coordinates_above_the_columns(tmp_path, above):
    gauges = read(tmp_path, table(above, RAIN, 2 * RAIN, dates="%Y%m%d"))
    assert [(g.id, g.latitude, g.longitude, len(g.rain)) for g in gauges] == [("a", 9, 38.7, 731), ("b", -9.5, 39, 731)]


def test_a_legend_gives_the_column_its_unit_and_the_missing_code(tmp_path):
    legend = "P = air pressure (hPa)\nX7 = daily precipitation in 0.1 mm\nMissing values are -5\n\n"
    tenths = np.where(np.arange(len(DAYS)) == 3, -5, (10 * RAIN).round().astype(int))
    (gauge,) = read(tmp_path, table(f"{legend}date,P,X7", 1000 + RAIN, tenths))
    np.testing.assert_array_equal(gauge.rain, np.where(tenths < 0, np.nan, RAIN))


@pytest.mark.parametrize(
    "title",
    [
        "T is a trace of rain (< 0.1 mm)",
        "Snow depth in cm",
        "Coordinates in decimal degrees",
        "Height (m): 12",
        "Rain in",
    ],
)
def test_a_title_that_names_no_unit_of_the_rain_changes_nothing(tmp_path, title):
    np.testing.assert_array_equal(read(tmp_path, table(f"{title}\ndate,rain", RAIN))[0].rain, RAIN)


def test_a_total_of_several_days_is_no_days_rain(tmp_path):
    header = "Year,Month,Day,Rainfall amount (millimetres),Period over which rainfall was measured (days)\n"
    (gauge,) = read(
        tmp_path, header + "2001,1,1,3,1\n2001,1,2,,\n2001,1,3,40,2\n2001,1,4,,\n2001,1,5,0,\n", blank="dry"
    )
    np.testing.assert_array_equal(gauge.rain, [3, np.nan, np.nan, 0, 0])
    assert [(flag.kind, flag.start.day) for flag in gauge.flags] == [("multi-day-total", 3)]


def test_gauges_are_told_apart_by_any_column_that_does_so(tmp_path):
    rows = [
        f"{day:%Y-%m-%d},{farm},{mm * k}\n"
        for day, mm in zip(DAYS, RAIN, strict=True)
        for k, farm in enumerate("AB", 1)
    ]
    gauges = read(tmp_path, "date,finca,lluvia\n" + "".join(rows))
    assert [(gauge.id, gauge.rain.sum()) for gauge in gauges] == [
        ("A", pytest.approx(RAIN.sum())),
        ("B", pytest.approx(2 * RAIN.sum())),
    ]


WARM = (15 + 8 * np.sin(np.arange(len(DAYS)) / 58)).round(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("pvm,lämpö,sade", WARM, RAIN), "could be the column lämpö, sade.*--column(.|\n)*2003-01-01,15.0"),
        (table("date,P", 1000 + WARM), "not those of one day's rain"),
        (table("date,Accumulated rain", RAIN.cumsum().round(1)), "not those of one day's rain"),
        (table("Rain in tenths of mm\ndate,rain", RAIN), "unit in doubt"),
        (table("date,rain", (RAIN / 25.4).round(1)), "--units"),
        (table("date,rain", RAIN, days=DAYS[::7]), "only every 7 days"),
        (table("date,rain", RAIN) + "2005-01-", "line 733"),
        (table("date,rain", RAIN).replace("2003-01-01", "2003-13-01"), "line 2: '2003-13-01' is not a date"),
        (table("date,rain", RAIN).replace("2003-01-04", "Station B\n2003-01-04"), "line 5"),
        ("Day,Jan,Feb,Mar\n1,0,2,3\n2,1,0,0\n", "names no year"),
        ("2001\nDay,Nov,Dec,Jan\n1,0,2,3\n2,1,0,0\n", "months of two years"),
        ("2001\nDay,Jan,Feb,Mar\n30,0,2,3\n", "day that does not exist"),
        ("Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2001" + ",9" * 12 + "\n2002" + ",8" * 12, "monthly"),
        ("Dear reader,\nit rained.\n", "starts with 'Dear reader,', and has no rows with dates"),
    ],
    ids=lambda value: value[:24],
)
def test_what_cannot_be_told_is_asked_or_refused(tmp_path, text, message):
    with pytest.raises(PluviscopeError, match=message):
        read(tmp_path, text)


def test_two_digit_years_may_come_first(tmp_path):
    (gauge,) = read(tmp_path, table("date,rain", RAIN, dates="%y/%m/%d"))
    assert (str(gauge.start), gauge.rain.tolist()) == ("2003-01-01", RAIN.tolist())


def test_a_worksheet_for_each_year_is_one_gauge(tmp_path):
    frame = pd.DataFrame({"rain": RAIN, "day": DAYS.day, "month": DAYS.month})
    with pd.ExcelWriter(tmp_path / "farm.xlsx") as book:
        for year, part in frame.groupby(DAYS.year):
            days = part.pivot(index="day", columns="month", values="rain")
            days.set_axis(layouts.MONTHS["pt"], axis=1).to_excel(book, sheet_name=str(year))
    (gauge,) = read_gauges(tmp_path / "farm.xlsx").gauges
    assert (gauge.id, gauge.rain.tolist()) == ("farm", RAIN.tolist())


def test_an_open_document_and_a_gzipped_table(tmp_path):
    cell = '<table:table-cell office:value-type="{0}" office:{1}value="{2}"/>'
    rows = "".join(
        f"<table:table-row>{cell.format('date', 'date-', day)}{cell.format('float', '', mm)}</table:table-row>"
        for day, mm in (("2001-01-13", 20.5), ("2001-01-14", 0))
    )
    content = f'<office:document-content><table:table table:name="a">{rows}</table:table></office:document-content>'
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", content)
    (tmp_path / "b.csv.gz").write_bytes(gzip.compress(b"date,rain\n2001-01-13,20.5\n2001-01-14,0\n"))
    assert [(g.id, str(g.start), g.rain.tolist()) for g in read_gauges(tmp_path).gauges] == [
        (name, "2001-01-13", [20.5, 0]) for name in "ab"
    ]


def test_an_old_excel_file(tmp_path):
    import xlwt

    sheet = (book := xlwt.Workbook()).add_sheet("Rain")
    for row, (day, mm) in enumerate([("Date", "Rain"), *zip(DAYS[:40].date, RAIN, strict=False)]):
        sheet.write(row, 0, day, xlwt.easyxf(num_format_str="DD/MM/YY"))
        sheet.write(row, 1, mm)
    book.save(path := tmp_path / "farm.xls")
    (gauge,) = read_gauges(path).gauges
    assert (str(gauge.start), gauge.rain.tolist()) == ("2003-01-01", RAIN[:40].tolist())
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(PluviscopeError, match="damaged workbook"):
        read_gauges(path)


FEW = np.array([0, 20.5, 0, 3.2, 0, 0, 47.5, 0, 1.1, 0, 0, 8])
ODD_TABLES = {
    "headings over remarks, in Shift-JIS": table(
        ",東京,東京,東京,東京\n年月日,最深積雪(cm),降水量の合計(mm),降水量の合計(mm),10分間降水量の最大(mm)\n,,,品質情報,",
        0 * FEW,
        FEW,
        [8] * 12,
        FEW / 2,
    ).encode("cp932"),
    "Cyrillic": table("Дата,Ветер,Осадки", 5 + FEW % 1, FEW).encode("cp1251"),
    "a unit joined to its word": table("Date,Max.TemperatureF,PrecipitationIn", 70 + FEW, FEW / 25.4).encode(),
    "a code of each reading": table("station number = farm\ndate,rain,code", FEW, [200020, 222222] * 6).encode(),
    "letters for month and day": table("Year,m,d,Time,Rain", ["00:00"] * 12, FEW, dates="%Y,%m,%d").encode(),
    "a note beside the header": table("Datum,Nederbördsmängd,Kvalitet,,Tidsutsnitt:", FEW, "G" * 12).encode(),
    "a row of formats": table("datetime,Precipitation,cd\n20d,14n,10s", FEW, "P" * 12).encode(),
    "two scripts": table("年/Year,月/Month,日/Day,數值/Value", FEW, dates="%Y,%m,%d").encode(),
    "a date beside its time": (
        "dateTime,date,value,remark\n"
        + "".join(
            f"{day:%Y-%m-%d}T{hour}:00,{day:%Y-%m-%d},{mm / 2},\n"
            for day, mm in zip(DAYS, FEW, strict=False)
            for hour in (10, 22)
        )
    ).encode(),
}


@pytest.mark.parametrize("kind", ODD_TABLES)
def test_odd_tables_are_one_gauge(tmp_path, kind):
    (tmp_path / "farm.csv").write_bytes(ODD_TABLES[kind])
    (gauge,) = read_gauges(tmp_path).gauges
    assert (gauge.id, str(gauge.start), gauge.rain.tolist()) == ("farm", "2003-01-01", pytest.approx(FEW))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("", FEW, FEW), "could be column 2, column 3; or each"),
        (table("date,rain", (FEW / 25.4).round(2)), "--units"),
        (table("Fecha,IdParametro,Valor", ["TEMPERATURA"] * 12, FEW), "one element of rain; it has TEMPERATURA"),
    ],
    ids=["no headings", "a few inches", "another element"],
)
def test_a_short_table_is_not_guessed_at_either(tmp_path, text, message):
    with pytest.raises(PluviscopeError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("dates", ["%y%j", "%Y%j"])
def test_a_year_and_its_day_in_one_number_is_no_spreadsheets_date(tmp_path, dates):
    (gauge,) = read(tmp_path, table("date,rain", RAIN, dates=dates))
    assert (str(gauge.start), gauge.rain.tolist()) == ("2003-01-01", RAIN.tolist())
    with pytest.raises(PluviscopeError, match="a year and its day, or a spreadsheet's"):
        read(tmp_path, "date,rain\n23150,1\n23151,0\n")


@pytest.mark.parametrize(
    ("above", "place"),
    [
        ("Longitude: 5 30 E, latitude: 51 45 N", (51.75, 5.5)),
        ("Latitude: 51°45'00\" South\nLongitude (W): 5,5", (-51.75, -5.5)),
        ("@ INSI LAT LONG ELEV\n  ABCD 51.75 5.5 10", (51.75, 5.5)),
        ("Longitude: 5 30, latitude: 51 45", (np.nan, np.nan)),
        ("Latitude: 1\nLongitude: 2\nLatitude: 3\nLongitude: 4", (np.nan, np.nan)),
    ],
)
def test_a_place_above_the_table_is_taken_whole_or_not_at_all(tmp_path, above, place):
    (gauge,) = read(tmp_path, table(f"{above}\n\ndate,rain", FEW))
    np.testing.assert_equal((gauge.latitude, gauge.longitude), place)


@pytest.mark.parametrize("heading", ["rain", "farm"])
def test_a_listed_station_outranks_the_name_in_a_title(tmp_path, heading):
    (tmp_path / "stations.csv").write_text("station,lat,lon\nfarm,1,2\n")
    (gauge,) = read(tmp_path, table(f"Station: The old mill\ndate,{heading}", FEW))
    assert (gauge.id, gauge.latitude) == ("farm", 1)
