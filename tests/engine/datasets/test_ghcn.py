import json
import os
import shutil
import stat
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import PluviscopeError, find_events, load_network, read_gauges
from engine.datasets import download
from engine.datasets.ghcn import choice, region
from engine.datasets.ghcn.folder import fetch_ghcn
from engine.datasets.ghcn.gauges import EVERY_YEAR, rain_lines
from engine.datasets.ghcn.inventory import load_inventory, parse, store
from engine.geography import geometry
from engine.geography.boxes import Box
from tests.support import noaa
from tests.support.commands import run
from tests.support.files_server import Answer, closed_port
from tests.support.noaa import Station

BOX = Box(-3, 35, 0, 39)
GAUGES = noaa.region(8, 2001, 2003)
FILES = noaa.folder(GAUGES)


def inventory_of(stations):
    files = noaa.folder(stations)
    return parse(files[noaa.INVENTORY], files[noaa.STATIONS])


def listed(places, years):
    return inventory_of([Station(f"XX{k:09d}", *p, *y) for k, (p, y) in enumerate(zip(places, years, strict=True))])


def test_the_folder_is_data_with_the_rain_the_places_and_the_credit(served, tmp_path):
    thermometer, far = Station("KE0THERMOME", -1, 36, 2001, 2003), Station("KE000000FAR", 5, 36, 2001, 2003)
    served[0].update(noaa.folder([*GAUGES, far]))
    served[0][noaa.INVENTORY] += noaa.folder([thermometer], ["TMAX"])[noaa.INVENTORY]
    before = os.umask(0o027)
    try:
        result = run("fetch", "ghcn", "--box", str(BOX), "--from", "2002", "-o", str(tmp_path / "rain"))
    finally:
        os.umask(before)
    assert (result.exit_code, result.stdout) == (0, f"{tmp_path / 'rain'}\n")
    assert sorted(served[1]) == sorted(FILES)
    assert {stat.S_IMODE(path.stat().st_mode) for path in tmp_path.rglob("*") if path.is_file()} == {0o640}
    for data in (tmp_path / "rain", shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "rain")):
        network = load_network(data)
        np.testing.assert_allclose(network.rain, [gauge.rain[365:] / 10 for gauge in GAUGES])
        assert network.stations.longitude.tolist() == [gauge.longitude for gauge in GAUGES]
        assert (str(network.start), network.stations.names[1], network.notes) == ("2002-01-01", "GAUGE 001", ())
        assert f"GHCN-Daily (Menne et al. 2012), downloaded on {date.today()}" in network.source.credit


def test_each_fault_ends_as_described_and_a_second_run_asks_only_for_what_is_lacking(served, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "STALL_SECONDS", 0.5)
    answers, asked = served
    _, busy, stalled, broken, cut, page, other = (gauge.path for gauge in GAUGES[:7])
    answers.update({path: body for path, body in FILES.items() if path != GAUGES[0].path})
    answers[busy] = [Answer(status=429), Answer(status=503), FILES[busy]]
    answers[stalled] = Answer(FILES[stalled][:500], len(FILES[stalled]), stalls=True)
    answers[broken] = FILES[broken][:2700], len(FILES[broken])
    answers.update({cut: FILES[cut][:2600], page: b"\n<!DOCTYPE html><p>Sorry", other: FILES[busy]})
    result = run("fetch", "ghcn", "--box", str(BOX), "-o", str(tmp_path / "rain"), "--json")
    found = json.loads(result.stdout)
    assert found["gauges"] == [GAUGES[1].id, GAUGES[7].id]
    reasons = "404", "sent nothing", "broke off", "cut off", "web page", "not a month of this gauge"
    for (station, reason), words in zip(found["failed"].items(), reasons, strict=True):
        assert words in reason and f"{station} was not downloaded: {reason}" in result.stderr
    readings = read_gauges(tmp_path / "rain")
    assert (len(readings.gauges), readings.skipped) == (2, ()) and GAUGES[0].id in readings.notes[0]

    answers.update(FILES)
    asked.clear()
    (tmp_path / "rain" / f"{GAUGES[7].id}.dly").write_bytes(b"rot")
    again = fetch_ghcn(BOX, tmp_path / "rain")
    assert sorted(asked) == [gauge.path for gauge in GAUGES if gauge.path != busy]
    assert (len(again.gauges), again.failed, read_gauges(again.folder).notes) == (8, {}, ())


def test_a_file_cut_at_the_end_of_a_line_is_told_and_asked_for_again(served, tmp_path):
    (answers, asked), cut = served, GAUGES[2]
    answers.update({**FILES, cut.path: b"".join(FILES[cut.path].splitlines(keepends=True)[:40])})
    chosen = choice.choose(load_inventory(), BOX)

    def notes():
        fetched = fetch_ghcn(BOX, tmp_path / "rain")
        found = fetched, read_gauges(fetched.folder), region.gather(chosen, "Here").readings
        return [f"The rain of {cut.id} ends earlier" in " ".join(each.notes) for each in found]

    assert notes() == [True] * 3
    assert fetch_ghcn(BOX, tmp_path / "before", last=2002).notes == ()
    answers.update(FILES)
    asked.clear()
    assert (notes(), asked) == ([False] * 3, [cut.path] * 2)


def test_a_cancelled_download_can_be_read_and_resumed(served, tmp_path):
    def cancel(_fraction, _words):
        if len(list(tmp_path.glob("rain/*.dly"))) == 3:
            raise KeyboardInterrupt

    served[0].update(FILES)
    with pytest.raises(KeyboardInterrupt):
        fetch_ghcn(BOX, tmp_path / "rain", progress=cancel)
    kept = load_network(tmp_path / "rain")
    assert len(kept.stations) == 3 and "downloaded on" in kept.source.credit
    assert len(fetch_ghcn(BOX, tmp_path / "rain").gauges) == 8
    assert [served[1].count(f"/ghcn/all/{station}.dly") for station in kept.stations.ids] == [1, 1, 1]


def test_a_box_across_the_date_line_adds_to_a_folder_but_other_years_do_not(served, tmp_path):
    fiji = noaa.region(6, 2001, 2001, (-17, 180), seed=1)
    served[0].update(noaa.folder([*fiji, *GAUGES]))
    assert {np.sign(gauge.longitude) for gauge in fiji} == {-1, 1}
    assert fetch_ghcn((-19, 178, -15, -178), tmp_path).gauges == tuple(gauge.id for gauge in fiji)
    notes = " ".join(fetch_ghcn(BOX, tmp_path, most=2).notes)
    assert "has 8 gauges. The cap is 2" in notes and "also holds 6" in notes
    shutil.rmtree(tmp_path / "cache")
    assert len(load_network(tmp_path).stations) == 8
    with pytest.raises(PluviscopeError, match="other years"):
        fetch_ghcn(BOX, tmp_path, first=2002)
    (tmp_path / "ghcn-receipt.json").unlink()
    with pytest.raises(PluviscopeError, match="did not download"):
        fetch_ghcn(BOX, tmp_path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("ghcn -o rain", "Give a box and a folder"),
        ("ghcn --box 1,2,3 -o rain", "south,west,north,east"),
        ("ghcn --box -3,35,0,39 --from 2003 --to 2001 -o rain", "Swap them"),
        ("ghcn --box -3,35,0,39 --from 91 -o rain", "four digits"),
        ("ghcn --box -3,35,0,39 --most 0 -o rain", "1 to 5,000"),
        ("ghcn --box -3,35,0,39 --to 1990 -o rain", "The 8 there lie within 2001–2003"),
        ("ghcn --box 10,35,12,39 -o rain", "km away, with 2001–2003"),
        ("ghcn --box -3,35,0,39 -o file", "is a file"),
        ("ghcn --box -3,35,0,39 -o file/rain", "Cannot create the folder"),
        ("oni --box -3,35,0,39", "comes whole"),
        ("gchn", "Did you mean 'ghcn'"),
    ],
)
def test_a_mistake_is_explained_and_no_gauge_is_asked_for(served, tmp_path, monkeypatch, arguments, message):
    served[0].update(FILES)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    result = run("fetch", *arguments.split())
    assert result.exit_code == 2 and message in result.stderr
    assert set(served[1]) <= {noaa.INVENTORY, noaa.STATIONS} and not (tmp_path / "rain").exists()


@pytest.mark.parametrize("path", [noaa.INVENTORY, noaa.STATIONS])
@pytest.mark.parametrize(
    ("body", "message"), [(b"<html>", "web page"), (b"KE000000000  -1.0", "cut off"), (b"", "cut")]
)
def test_a_bad_list_is_not_kept(served, tmp_path, path, body, message):
    served[0].update({**FILES, path: body})
    with pytest.raises(PluviscopeError, match=message):
        fetch_ghcn(BOX, tmp_path / "rain")
    assert not list(tmp_path.iterdir())


def test_the_list_is_kept_for_a_month_and_longer_if_it_cannot_be_renewed(served, monkeypatch):
    answers, asked = served
    answers.update(FILES)
    assert (len(load_inventory()), len(load_inventory()), len(asked)) == (8, 8, 2)
    (store() / "inventory.npz").write_bytes(b"rot")
    assert (len(load_inventory()), len(asked)) == (8, 4)
    os.utime(store() / "inventory.npz", (0, 0))
    answers[noaa.INVENTORY] = b"<html>"
    assert len(load_inventory()) == 8
    answers.update(noaa.folder(GAUGES[:5]))
    assert len(load_inventory()) == 5
    monkeypatch.setenv("PLUVISCOPE_MIRROR", closed_port())
    with pytest.raises(PluviscopeError, match="no connection"):
        load_inventory()


def test_only_sound_lines_of_the_lists_are_used():
    odd = ["../../../ab", "US/00000001", "US0000?0001", "US%2e%2e001", "US\\00000001", "US10box_001", "CA00110FAG9"]
    stations = [Station(station, 10.5, -100.25, 1990, 2000) for station in odd]
    stations += [Station("US000000091", 91, 0, 1990, 2000), Station("US0BACKWARD", 1, 1, 2000, 1990)]
    files = noaa.folder(stations)
    found = parse(files[noaa.INVENTORY].replace(b"\n", b"\r\n"), files[noaa.STATIONS].replace(b"AUGE", "ÃO É".encode()))
    assert found.labels() == {"CA00110FAG9": "GÃO É AG9", "US10box_001": "GÃO É 001"}
    assert next(found.station_lines())[:50] == "CA00110FAG9  10.5000 -100.2500 1600.0    GÃO É AG9"


def test_noaas_own_files_lose_no_reading(real_data, tmp_path):
    for path in (real_data / "formats" / "ghcn_dly").iterdir():
        (tmp_path / path.name).write_bytes(rain_lines(path.stem, path.read_bytes(), EVERY_YEAR))
        (whole,), (reduced,) = read_gauges(path).gauges, read_gauges(tmp_path / path.name).gauges
        np.testing.assert_array_equal(whole.rain, reduced.rain)
        assert whole.flags == reduced.flags


def test_the_cap_keeps_long_records_and_an_even_spread():
    rng = np.random.default_rng(0)
    city, country = rng.normal(5, 0.05, (300, 2)), rng.uniform(0, 10, (200, 2))
    years = [(1961, 2020)] * 400 + [(2015, 2020)] * 100
    chosen = choice.choose(listed([*city, *country], years), Box(0, 0, 10, 10), most=40)
    gauges = chosen.gauges
    assert (len(set(gauges.ids)), chosen.available, set(gauges.first)) == (40, 500, {1961})
    assert (np.hypot(gauges.latitude - 5, gauges.longitude - 5) < 0.3).sum() == 1
    assert geometry.distances(*country[:100].T, gauges.latitude, gauges.longitude).min(axis=1).max() < 130


@pytest.mark.parametrize(
    ("years", "shared"),
    [
        ([(1900, 2020)] * 5, (1991, 2020)),
        ([(1950, 1997)] * 20 + [(1950, 2024)] * 2, (1968, 1997)),
        ([(2005, 2016)] * 6 + [(1900, 2024)], (2005, 2016)),
        ([(1980, 2020)] * 5 + [(2019, 2022)] * 90, (1991, 2020)),
        ([(date.today().year,) * 2], (date.today().year,) * 2),
        ([(1900, date.today().year)], (date.today().year - 30, date.today().year - 1)),
    ],
)
def test_the_years_that_gauges_share_best(years, shared):
    assert choice.shared_years(listed([(0, 0)] * len(years), years)) == shared


@given(
    st.lists(
        st.tuples(st.floats(-90, 90), st.floats(-180, 180), st.integers(1850, 2020), st.integers(0, 60)), min_size=1
    ),
    st.integers(1, 5),
)
def test_any_place_with_a_gauge_gets_a_box_years_and_distinct_gauges(rows, most):
    inventory = listed([row[:2] for row in rows], [(row[2], min(row[2] + row[3], 2024)) for row in rows])
    box = choice.box_around(inventory, inventory.latitude[0], inventory.longitude[0])
    first, last = choice.shared_years(choice.inside(inventory, box))
    chosen = choice.choose(inventory, box, first, last, most)
    assert 0 <= last - first < 30 and len(set(chosen.gauges.ids)) == min(most, chosen.available)
    assert box.holds(chosen.gauges.latitude, chosen.gauges.longitude).all()


def test_an_empty_box_names_the_nearest_across_the_date_line():
    inventory = listed([(0, -179), (0, 170), (40, 179), (0, 0)], [(1950, 1960)] * 4)
    with pytest.raises(
        PluviscopeError, match=r"nearest are GAUGE 000 .* 222 km away, with 1950–1960; GAUGE 001 .* 890"
    ):
        choice.choose(inventory, Box(-1, 178, 1, 179))


def test_a_region_gets_the_years_that_its_readings_bear_out_and_no_gauge_of_wet_days_alone(served, monkeypatch):
    gauges = noaa.region(5, 1981, 2020)
    for gauge in gauges:
        gauge.rain[3652:-365] = -9999  # 1991 to 2019
    gauges[0] = replace(gauges[0], rain=np.where(gauges[0].rain == 0, -9999, gauges[0].rain))
    served[0].update(noaa.folder(gauges))
    chosen = choice.choose(load_inventory(), BOX, 1991, 2020)
    found = region.gather(chosen, "Around Nairobi")
    assert (found.years, found.left_out, found.readings.years) == ((1981, 1990), {gauges[0].id}, (1981, 2020))
    assert "gaps in 1991–2020" in found.readings.notes[0] and "GAUGE 000" in found.readings.notes[1]
    assert len(found.report.stations) == 4

    served[1].clear()
    monkeypatch.setattr(region, "MOST_KEPT_BYTES", 300_000)
    assert (region.gather(chosen, "", typed=True).years, served[1]) == ((1991, 2020), [])
    assert 0 < sum(path.stat().st_size for path in store().glob("*.dly")) <= 300_000


def test_totals_from_synoptic_reports_are_warned_of_beside_the_results(served, tmp_path):
    served[0].update(noaa.folder([replace(GAUGES[0], source="S"), *GAUGES[1:4]]))
    network = load_network(fetch_ghcn(BOX, tmp_path / "rain").folder)
    (doubt,) = find_events(network).doubts
    assert (doubt.station, doubt.kind) == (GAUGES[0].id, "synoptic-reports")
    assert doubt.message.startswith("From 2001-01-01 to 2003-12-31: NOAA pieced")
