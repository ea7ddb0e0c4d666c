"""The weather services' formats: real files, and small ones written here."""

import numpy as np
import pandas as pd
import pytest

from engine import PluviscopeError, check_gauges, read_gauges


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["formats", "world"])
def test_every_real_file_gives_its_figures(real_data, folder):
    expected = pd.read_csv(real_data / folder / "EXPECTED.tsv", sep="\t")
    assert len(expected) >= 10
    for row in expected.itertuples():
        readings = read_gauges(real_data / folder / row.file)
        assert len(readings.gauges) == 1 or folder == "world"
        (found,) = check_gauges(readings.chosen([readings.gauges[0].id])).stations
        # Heathrow's file has only the wet days of 1949 to 1958, and of 2000 and 2001.
        assert any(flag.kind == "blank-days" for flag in found.flags) == ("HEATHROW" in row.file)
        summed = [float(flag.message.split()[2]) for flag in found.flags if flag.message.startswith("ANA marks")]
        assert (str(found.first), str(found.last), found.valid_days + len(summed)) == (
            row.first,
            row.last,
            row.valid_days,
        )
        assert found.total_mm + sum(summed) == pytest.approx(row.total_mm, abs=0.051), row.file
        assert found.heavy_days + sum(mm >= 20 for mm in summed) == row.heavy_days


@pytest.mark.slow
def test_all_real_files_at_once(real_data):
    readings = read_gauges([path for path in (real_data / "formats").iterdir() if path.is_dir()])
    assert len(readings.gauges) == 14
    assert sorted(("monthly" in why, "no rain column" in why) for why in readings.skipped) == [
        (False, True),
        (True, False),
    ]
    joined = next(gauge for gauge in readings.gauges if gauge.id == "A001")
    assert (len(joined.files), str(joined.end), joined.flags) == (2, "2024-12-31", ())


@pytest.mark.slow
def test_ceara_lists_what_it_cannot_use_and_equals_its_tables(real_data):
    readings, tables = read_gauges(real_data / "ceara"), read_gauges(real_data / "ceara-tables")
    assert (len(readings.gauges), len(readings.skipped), readings.source.credit) == (826, 4, "FUNCEME")
    assert sum(not gauge.placed for gauge in readings.gauges) == 10
    chosen = {f"ce{gauge.id}": gauge for gauge in readings.chosen(None, "1991", "2020", 95).gauges}
    for gauge in tables.gauges:
        np.testing.assert_array_equal(chosen.pop(gauge.id).rain, gauge.rain)
    assert chosen == {}


def one(folder, files, **options):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode("latin-1"))
    (gauge,) = read_gauges(folder, **options).gauges
    return gauge


def test_a_rain_day_ends_at_noon_utc_across_two_yearly_files(tmp_path):
    top = "ESTA??O:;CAMPO\nCODIGO (WMO):;A9\nLATITUDE:;-5,5\nLONGITUDE:;-40\nData;Hora UTC;PRECIPITA??O TOTAL (mm);\n"
    old = "".join(f"2018-12-31;{hour:02d}:00;{'7' if hour == 12 else ',2'};\n" for hour in range(24))
    new = "".join(f"2019/01/01;{hour:02d}00 UTC;1;\n" for hour in range(24))
    gauge = one(tmp_path, {"a.CSV": top + old, "b.CSV": top + new})
    assert (gauge.id, gauge.name, gauge.latitude, str(gauge.start)) == ("A9", "CAMPO", -5.5, "2019-01-01")
    assert gauge.rain.tolist() == [11 * 0.2 + 13]


def test_bdmep_in_both_layouts(tmp_path):
    new = "Nome: X\nCodigo Estacao: 8\nLatitude: -7\nLongitude: -37\n\nData Medicao;T(C);PRECIPITACAO, DIARIO(mm);\n"
    old = "Estação : X (OMM: 8)\nLatitude (graus) : -7\nLongitude (graus) : -37\nEstacao;Data;Hora;Precipitacao;\n"
    files = {
        "n.csv": new + "2001-02-03;9;.2;\n2001-02-04;9;null;\n",
        "o.txt": old + "8;01/02/2001;0000;;\n8;01/02/2001;1200;4;\n",
    }
    np.testing.assert_array_equal(one(tmp_path, files).rain, [4, np.nan, 0.2])


def test_ana_prefers_level_2_and_drops_totals_of_several_days(tmp_path):
    days = [f"Chuva{day:02d}" for day in range(1, 32)]
    rows = [["EstacaoCodigo", "NivelConsistencia", "Data", *days, *(f"{day}Status" for day in days)]]
    rows += [["0123", "2", "01/02/2001", "1,5", "", "40", "2", *[""] * 27, "1", "0", "4", *[""] * 28]]
    rows += [["0123", "1", "01/02/2001", *["9"] * 31, *["1"] * 31]]
    gauge = one(tmp_path, {"c.csv": "\n".join(map(";".join, rows)), "s.csv": "codigo;lat;lon\n123;-5;-40"})
    np.testing.assert_array_equal(gauge.rain, [1.5, np.nan, np.nan, 2])
    assert (gauge.latitude, [(flag.kind, flag.start.day) for flag in gauge.flags]) == (-5, [("multi-day-total", 3)])


def test_funceme(tmp_path):
    header = "Municipios;Postos;Latitude;Longitude;Anos;Meses;Total;" + ";".join(f"Dia{day}" for day in range(1, 32))
    gauge = one(tmp_path, {"7.txt": f"{header}\nM;P;-4;-39;2001;2;20;20.0;999.0;{'0;' * 26}888;888;888"})
    assert (gauge.id, len(gauge.rain), np.nansum(gauge.rain), np.isnan(gauge.rain[1])) == ("7", 28, 20, True)


def test_ghcn_daily_with_its_station_list(tmp_path):
    days = ["  200  7", "    0T 7", "  999 I7", "-9999   ", "    0P 7", *["-9999   "] * 26]
    listed = f"XX000000001  10.5000  -20.2500   30.0    {'HILL TOP':<30}\n"
    gauge = one(tmp_path, {"x.dly": f"XX000000001200102PRCP{''.join(days).rstrip()}", "ghcnd-stations.txt": listed})
    np.testing.assert_array_equal(gauge.rain, [20, 0, np.nan, np.nan, 0])
    assert (gauge.name, gauge.longitude, gauge.covariates, gauge.flags[0].kind) == (
        "HILL TOP",
        -20.25,
        {"elevation": 30},
        "false-zeros",
    )


def test_ecad_with_its_station_list(tmp_path):
    rain = "Some words\n\nSTAID, SOUID, DATE, RR, Q_RR\n5,1,20010101, 200,0\n5,1,20010102, 30,1\n5,1,20010103, 1,0\n"
    gauge = one(
        tmp_path,
        {"RR.txt": rain, "stations.txt": "STAID,STANAME  ,CN, LAT, LON,HGHT\n 5,POLDER ,NL,+52:06:00,-000:30:00, 2"},
    )
    np.testing.assert_array_equal(gauge.rain, [20, np.nan, 0.1])
    assert (gauge.name, gauge.latitude, gauge.longitude) == ("POLDER", 52.1, -0.5)


@pytest.mark.parametrize(
    ("scale", "warmest", "mm"), [(0.01, 70, 0.254), (0.1, 20.5, 0.1), (1, 205, 0.1), (1.0, 205.0, 0.1), (1, 20, None)]
)
def test_noaas_unit_comes_from_the_digits_or_is_asked_for(tmp_path, scale, warmest, mm):
    rows = [f"XX000000001,2001-01-{day:02d},{round(day * scale, 2)},{warmest}" for day in range(1, 29)]
    files = {"n.csv": "\n".join(["STATION,DATE,PRCP,TMAX", *rows])}
    if mm is None:
        with pytest.raises(PluviscopeError, match="--units"):
            one(tmp_path, files)
        assert one(tmp_path, files, units="mm").rain[0] == 1
    else:
        assert one(tmp_path, files).rain[0] == mm


def test_one_year_in_every_typed_layout(real_data):
    clean, paths = read_gauges(real_data / "typed" / "clean.csv").gauges[0], sorted((real_data / "typed").iterdir())
    assert (len(paths), len(clean.rain), round(clean.rain.sum(), 1), (clean.rain >= 20).sum()) == (11, 365, 1391.7, 25)
    gauges = {path.stem: read_gauges(path, blank="dry" if "dry" in path.name else None).gauges for path in paths}
    for name, (gauge,) in gauges.items():
        assert (gauge.start, gauge.rain.tolist(), gauge.wet_only) == (clean.start, clean.rain.tolist(), ()), name
    places = [(g.name, g.latitude, g.longitude) for name in ("cdt", "conagua", "power") for g in gauges[name]]
    assert places == [("North", 9, 38.7), ("NORTE", 21.85, -102.29), ("power", 6.5, -1.25)]


def test_real_files_keep_their_places(real_data):
    for name, place in {
        "coordinates_above": (46.1, -74),
        "open_meteo": (52.548, 13.408),
        "bmkg": (-6.262, 106.751),
        "canada/climate-daily.csv": (45.505, -73.579),
        "cemaden": (-10.881, -37.053),
    }.items():
        gauge = read_gauges(real_data / "world" / name).gauges[0]
        assert (gauge.latitude, gauge.longitude) == pytest.approx(place, abs=0.001), name


def test_cemadens_uneven_steps_are_summed(real_data):
    rows = pd.read_csv(
        next((real_data / "world" / "cemaden").iterdir()), sep=";", decimal=",", parse_dates=["datahora"]
    )
    whole = rows[rows["codEstacao"] == "280030802A"]  # it is never silent for over two hours
    gauge = read_gauges(real_data / "world" / "cemaden").gauges[1]
    np.testing.assert_allclose(gauge.rain, whole.groupby(whole["datahora"].dt.date)["valorMedida"].sum())


@pytest.mark.parametrize("station", ["BR00E3-0520", "US10adam002", "GHCND:USC00411885"])
def test_noaas_marks_count_whatever_the_id(tmp_path, station):
    rows = ['200,",,S",,', '999,",I,S",,', ",,,", "0,,310,2", '450,"A,,S",,', '0,"T,,S",,']
    text = "".join(f"{station},2001-01-0{day},{row}\n" for day, row in enumerate(rows, 1))
    files = {"n.csv": f"STATION,DATE,PRCP,PRCP_ATTRIBUTES,MDPR,DAPR\n{text}"}
    with pytest.raises(PluviscopeError, match="--units"):
        one(tmp_path, files)
    gauge = one(tmp_path, files, units="tenth-mm", blank="dry")
    np.testing.assert_array_equal(gauge.rain, [20, np.nan, np.nan, np.nan, np.nan, 0])
    assert sorted((flag.kind, flag.start.day) for flag in gauge.flags) == [
        ("multi-day-total", 4),
        ("multi-day-total", 5),
        ("synoptic-reports", 1),
    ]


def test_noaas_rows_by_element_need_no_header(tmp_path):
    rows = ["20010101,TMAX,250,,,S,", "20010101,PRCP,42,,,S,0700", "20010102,PRCP,7,,O,S,", "20010103,PRCP,0,T,,S,"]
    gauge = one(tmp_path, {"2001.csv": "".join(f"XX000000001,{row}\n" for row in rows)})
    np.testing.assert_array_equal(gauge.rain, [4.2, np.nan, 0])


KNOWN = {
    "KNMI": "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 7   5.5   52.25   2   De Polder\n# STN,YYYYMMDD,  RH\n"
    "7,20010113,  205\n7,20010114,\n7,20010115,   -1\n",
    "DWD": "STATIONS_ID;MESS_DATUM;QN_3;FX;RSK;RSKF;eor\n7;20010113;1;9;20.5;6;eor\n7;20010114;1;9;-999;6;eor\n"
    "7;20010115;1;9;0.0;0;eor\n",
    "Environment Canada": "Climate ID,Date/Time,Total Rain (mm),Total Precip (mm),Total Precip Flag\n"
    "7,2001-01-13,2,20.5,\n7,2001-01-14,9,9,A\n7,2001-01-15,0,0,T\n7,2001-01-16,0,0,C\n",
}


@pytest.mark.parametrize("service", KNOWN)
def test_what_is_known_of_a_service_is_applied(tmp_path, service):
    gauge = one(tmp_path, {"x.txt": KNOWN[service]})
    np.testing.assert_array_equal(gauge.rain, [20.5, np.nan, 0])
    assert (gauge.id, gauge.format) == ("7", service)
    assert service != "KNMI" or (gauge.name, gauge.latitude, gauge.longitude) == ("De Polder", 52.25, 5.5)
