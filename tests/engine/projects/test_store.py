"""What is saved comes back exactly, and what is no sound project is refused by name."""

import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import engine
from engine import PluviscopeError
from engine.base.inputs import InputFile
from engine.projects import members
from engine.projects.plain import Reader, Writer
from engine.projects.project import Project
from engine.projects.store import load_project, save_project
from tests.support import networks
from tests.support.projects import assert_same


@pytest.fixture(scope="module")
def content(project, tmp_path_factory):
    save_project(project, path := tmp_path_factory.mktemp("project") / "p.pluviscope")
    return path.read_bytes()


@pytest.fixture
def saved(content, tmp_path):
    (path := tmp_path / "p.pluviscope").write_bytes(content)
    return path


def rewrite(path, name, change, method=zipfile.ZIP_DEFLATED):
    """Change one member: its JSON in place, or else its bytes."""
    with zipfile.ZipFile(path) as archive:
        held = {each: archive.read(each) for each in archive.namelist()}
    if name.endswith(".json"):
        change(tree := json.loads(held[name]))
        held[name] = json.dumps(tree)
    else:
        held[name] = change(held.get(name))
    with zipfile.ZipFile(path, "w") as archive:
        for each, data in held.items():
            archive.writestr(each, data, method if each == name else zipfile.ZIP_STORED)


def test_every_field_comes_back(project, saved):
    assert_same(project, load_project(saved))


def test_an_unpacked_project_and_one_with_later_additions_open_too(project, saved, tmp_path):
    rewrite(saved, "project.json", lambda tree: tree["settings"].update(later={"a": 1}))
    with zipfile.ZipFile(saved) as archive:
        archive.extractall(tmp_path / "folder")
    assert_same(project, load_project(tmp_path / "folder"))


@given(arrays(float, st.integers(0, 30)), st.floats(), st.text())
def test_any_gauge_comes_back(rain, latitude, name):
    gauge = engine.Gauge(name, name, np.datetime64("1850-01-01"), np.append(rain, 1), latitude, 0.0, {name: latitude})
    text = json.dumps((writer := Writer()).plain(gauge), allow_nan=False)
    assert_same(gauge, Reader(b"".join(writer.arrays)).value(engine.Gauge, json.loads(text)))


def test_a_fit_comes_back_and_only_joins_its_own_gauges(small_fit, tmp_path):
    rain = networks.seasonal_rain(5, years=3)
    rain[1, 400:460] = np.nan
    plain = Project(engine.Readings.of(networks.network(rain)))
    save_project(plain.with_fit(small_fit), tmp_path / "p")
    read = load_project(tmp_path / "p")
    assert_same(small_fit, read.fit)
    assert (read.settings.model, read.with_choices(blank="").fit) == ("hawkes", read.fit)
    assert read.with_choices(first="2002").fit is None
    for other in (
        {"first": "2002"},
        {"left_out": ("g1",)},
        {"masks": (engine.Mask("g1", "2002-01-05", "2002-01-05"),)},
    ):
        with pytest.raises(PluviscopeError, match="made from other gauges"):
            plain.with_choices(**other).with_fit(small_fit)


def test_a_file_cut_anywhere_is_refused(content):
    for length in [0, 3, 60, *np.linspace(100, len(content) - 1, 40).astype(int)]:
        with pytest.raises(
            PluviscopeError, match=r"^p\.x is .*" + ("cut short" if length > 70 else "not a Pluviscope")
        ):
            load_project(InputFile("p.x", content[:length]))


def test_a_changed_byte_is_refused_or_changes_nothing(project, content):
    refused = 0
    for at in np.random.default_rng(0).integers(len(content), size=100):
        try:
            read = load_project(InputFile("p", content[:at] + bytes([content[at] ^ 16]) + content[at + 1 :]))
        except PluviscopeError:
            refused += 1
        else:
            assert_same(project, read)
    assert refused > 80


def _gauge(tree):
    return tree["value"]["gauges"][0]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("project.json", lambda tree: tree.update(pluviscope_project_format=2), "project format 2.*Upgrade"),
        ("project.json", lambda tree: tree["members"].pop("readings.json"), "damaged"),
        ("project.json", lambda tree: tree["settings"].update(threshold="many"), "damaged"),
        ("project.json", lambda tree: tree["settings"].update(pins=[[95, 0]]), "cannot be opened.*Latitude"),
        ("project.json", lambda tree: tree["choices"]["masks"][0].update(station="g9"), "damaged"),
        ("project.json", lambda tree: tree["choices"].update(first="soon"), "cannot be opened.*not a date"),
        ("readings.json", lambda tree: tree.update(doubles=10**12), "damaged"),
        ("readings.json", lambda tree: tree.update(doubles=100), "damaged"),
        ("readings.json", lambda tree: tree["value"]["gauges"].extend([{**_gauge(tree), "id": "copy"}]), "damaged"),
        ("readings.json", lambda tree: _gauge(tree).update(start="0001-01-01"), "more than 300 years"),
        ("readings.json", lambda tree: _gauge(tree).update(name=["a"]), "damaged"),
        ("readings.json", lambda tree: tree["value"].update(gauges=[]), "damaged"),
        ("raster-0.tif", lambda _: b"<VRTDataset/>", "damaged"),
    ],
)
def test_what_pluviscope_cannot_have_written_is_refused(saved, name, change, words):
    rewrite(saved, name, change)
    with pytest.raises(PluviscopeError, match=words):
        load_project(saved)


def test_a_name_in_a_project_is_never_a_path(project, saved, tmp_path):
    (outside := tmp_path / "outside.tif").write_bytes(project.rasters["elevation"])
    rewrite(saved, "../escaped.txt", lambda _: b"x")
    assert load_project(saved).name == project.name
    assert not (tmp_path.parent / "escaped.txt").exists()
    for k, name in enumerate((str(outside), "../outside.tif")):
        rewrite(saved, "project.json", lambda tree, name=name: tree["members"].update({"raster-0.tif": name}))
        with zipfile.ZipFile(saved) as archive:
            archive.extractall(tmp_path / f"folder{k}")
        for each in (saved, tmp_path / f"folder{k}"):
            with pytest.raises(PluviscopeError, match="damaged"):
                load_project(each)


def test_an_archive_that_unpacks_to_too_much_is_refused_unread(saved, monkeypatch):
    monkeypatch.setattr("engine.projects.store.MOST_JSON_BYTES", 10**5)
    rewrite(saved, "raster-0.tif", lambda old: old + bytes(10**6))
    with pytest.raises(PluviscopeError, match="unpacks to far more"):
        load_project(saved)
    rewrite(saved, "raster-0.tif", lambda old: old[:2000], zipfile.ZIP_BZIP2)
    with pytest.raises(PluviscopeError, match="damaged"):
        load_project(saved)


def test_foreign_files_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "rain.zip", "w") as archive:
        archive.writestr("rain.csv", "date,a")
    (tmp_path / "rain.csv").write_text("date,a")
    for name in ("rain.zip", "rain.csv", ""):
        with pytest.raises(PluviscopeError, match="is not a Pluviscope project"):
            load_project(tmp_path / name)
    with pytest.raises(PluviscopeError, match="There is no file"):
        load_project(tmp_path / "none")


def test_a_failed_write_keeps_the_old_file(project, saved, content, monkeypatch):
    def full(_regions):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(members, "_regions", full)
    with pytest.raises(PluviscopeError, match="No space left"):
        save_project(replace(project, name="New"), saved)
    assert (saved.read_bytes(), list(saved.parent.iterdir())) == (content, [saved])


def test_format_1_still_opens_whole():
    """The file was written once from `full_project` and a short fit. Never write it again."""
    project = load_project(Path(__file__).with_name("format-1.pluviscope"))
    readings, settings, first = project.readings, project.settings, project.readings.gauges[0]
    totals = [np.nansum(each.rain) for each in (*readings.gauges, project.hourly, project.explored)]
    assert totals == pytest.approx([2063.7, 2709.9, 1771.5, 2688.9, 2394.0, 438.5, 6177.9])
    np.testing.assert_array_equal(project.chosen().network().rain, project.explored.rain)
    assert (project.name, first.name, first.unit, first.covariates) == (
        "Três rios",
        "São Luís",
        "inch",
        {"elevation": 100},
    )
    assert (str(first.flags[0].end), str(first.written.unknown[0])) == ("2001-02-04", "2000-12-30")
    assert (readings.doubts[0].share, readings.outline.shape, readings.source.simulated) == (0.25, (5, 2), True)
    assert (project.choices.answers, project.choices.places) == ((("rain.csv", "units", "inch"),), {"g1": (-10, -50)})
    assert (settings.threshold, settings.season.first, settings.interpolation.radius, settings.seed) == (25, 12, 80, 3)
    assert (settings.place, settings.pins[1], settings.page["year"]) == ((-9.8, -49.9), (-9.9, -49.95), 2002)
    assert engine.RegionalPriors.from_dict(settings.priors["regional"]).range_km == 40
    assert [region.shape.area for region in project.regions] == pytest.approx([0.23, 0.02])
    assert len(project.rasters["elevation"]) == 430
    years = engine.predict(project.fit, -10, -50).annual.years
    assert [year.mean for year in years] == pytest.approx([17.2112, 14.1736, 13.0555], rel=1e-4)
