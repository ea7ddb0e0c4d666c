"""Projects as a session gathers, keeps and restores them, with its jobs run at once and no fit made."""

from dataclasses import replace

import numpy as np
import pytest

import engine
from dashboard.session import hosting, prepared
from dashboard.session.keeper import finish_saving
from dashboard.session.state import Session
from dashboard.session.task import Task
from dashboard.widgets.projects import ProjectList
from engine.base.inputs import InputFile
from engine.base.source import Source
from engine.projects import shelf
from engine.projects.project import Project
from engine.projects.store import save_project
from tests.support import networks
from tests.support.projects import assert_same, full_project

EXAMPLE = replace(networks.network(networks.seasonal_rain(2, years=2)), source=Source("Example"))


@pytest.fixture(autouse=True)
def fits_begun(monkeypatch, tmp_path):
    begun = []

    def start(task, work, deliver, *_, **__):
        try:
            begun.append(work) if task.name == "fit" and work.func is prepared.fit_and_map else deliver(work())
        except engine.PluviscopeError as error:
            task.problem = str(error)

    monkeypatch.setattr(Task, "start", start)
    monkeypatch.setattr(Task, "prepare", lambda _task, work, deliver: deliver(prepared.Prepared(work.args[-1], None)))
    monkeypatch.setattr(hosting, "_personal", True)
    monkeypatch.setenv("PLUVISCOPE_PROJECTS", str(tmp_path / "projects"))
    yield begun
    finish_saving()


@pytest.fixture
def upload(tmp_path):
    def upload(session, project):
        save_project(project, tmp_path / "p")
        task, pages = Task("opening"), []
        session.projects.open_file(InputFile("p", (tmp_path / "p").read_bytes()), task, pages.append)
        return task.problem or pages[0]

    return upload


def kept():
    finish_saving()
    return shelf.kept_projects()


def table(name, rain, start="2001-01-01"):
    days = np.datetime64(start) + np.arange(len(rain))
    return InputFile(f"{name}.csv", "\n".join([f"date,{name}", *map("{},{}".format, days, rain)]).encode())


def test_looking_around_the_example_makes_no_project_and_work_on_it_does():
    session = Session(EXAMPLE)
    session.param.update(place=(-9.9, -50.0), year=2001)
    assert kept() == []
    session.pins = ((-9.9, -50.0),)
    assert shelf.open_kept(kept()[0].id)[0].settings.pins == session.pins


def test_all_that_a_project_holds_reaches_the_pages_and_comes_back(upload):
    project, session = full_project(), Session(EXAMPLE)
    assert upload(session, project) == "explore"
    assert (session.events.threshold, session.model_name, session.seed, session.year) == (25, "poisson", 3, 2002)
    assert (session.priors_of("regional").range_km, session.bench.years) == (40, (2001, 2003))
    assert session.rasters["elevation"].read_bytes() == project.rasters["elevation"]
    assert_same(project.chosen(), session.bench.chosen())
    again = shelf.open_kept(kept()[0].id)[0]
    filled = {name: getattr(again.settings, name) for name in ("priors", "page", "extremes")}
    assert_same(replace(project, settings=replace(project.settings, **filled)), again)
    assert project.settings.page.items() <= again.settings.page.items()

    session.set_threshold(35)
    assert session.events.counts.sum() == (project.explored.rain >= 35).sum()
    np.testing.assert_array_equal(session.network.outline, project.readings.outline)
    session.open(EXAMPLE)
    assert (session.pins, len(session.bench.readings.gauges)) == ((), 5)
    session.open(session.projects.project().explored)
    assert (session.pins, session.events.threshold, len(kept())) == (project.settings.pins, 35, 1)


def test_a_project_brings_its_fit_to_its_own_visitor_alone(upload, small_fit, fits_begun):
    rain = networks.seasonal_rain(5, years=3)
    rain[1, 400:460] = np.nan
    altered = replace(small_fit, posterior={name: 2 * draws for name, draws in small_fit.posterior.items()})
    project, session = Project(engine.Readings.of(networks.network(rain))).with_fit(altered), Session(EXAMPLE)
    upload(session, project)
    assert (fits_begun, session.stale) == ([], False)
    assert_same(altered.posterior, session.fit.posterior)
    other = Session(project.explored, model_name="hawkes")
    other.refit()
    assert (other.fit, len(fits_begun)) == (None, 1)

    upload(session, replace(project, settings=replace(project.settings, threshold=29.0)))
    assert (session.stale, session.fit.events.threshold, len(fits_begun)) == (True, 20, 1)
    upload(session, replace(project, explored=networks.network(rain[::-1])))
    assert (session.fit, len(fits_begun)) == (None, 2)  # a fit of other readings is never shown as theirs


def test_a_project_that_cannot_be_opened_changes_nothing(upload):
    project, session = full_project(), Session(EXAMPLE)
    for change, words in (({"model": "magic"}, "no model"), ({"priors": {"hawkes": {"x": 1}}}, "no prior")):
        assert words in upload(session, replace(project, settings=replace(project.settings, **change)))
    assert (session.network, session.bench.own, kept()) == (EXAMPLE, False, [])


def test_dropped_files_are_kept_at_once_and_can_be_added_to_tomorrow(fits_begun):
    rain, first = networks.seasonal_rain(2, years=2), Session(EXAMPLE)
    first.bench.load([table("a", rain[0])], True)
    first.bench.masks = (engine.Mask("a", "2001-03-01", "2001-03-31"),)
    (today,), second, pages = kept(), Session(EXAMPLE), []
    listed = ProjectList(second, Task("opening"), pages.append, 4)
    listed.receive({"open": today.id})
    assert (today.summary.title, pages, kept()) == ("a.csv", ["data"], [today])  # to open it is not to change it

    second.bench.load([table("b", rain[1])], True)
    second.bench.load([InputFile("s.csv", b"station,latitude,longitude\na,-10,-50\nb,-10.2,-50\n")], True)
    second.explore(second.bench.chosen().network())
    (tomorrow,) = kept()
    project = shelf.open_kept(tomorrow.id)[0]
    assert (project.explored.stations.ids, project.explored.masks) == (("a", "b"), first.bench.masks)
    assert (project.choices.files, len(fits_begun)) == (("a.csv", "b.csv", "s.csv"), 1)

    second.bench.load([table("c", rain[1])], False)
    second.pins = ((-10.1, -50.0),)  # Explore is still on the gauges before
    assert [(p.title, len(p.settings.pins)) for each in kept() for p in shelf.open_kept(each.id)[:1]] == [
        ("a.csv, b.csv and 1 more", 1),
        ("c.csv", 0),
    ]


def test_a_shared_server_writes_lists_opens_and_deletes_nothing(upload, monkeypatch):
    upload(Session(EXAMPLE), full_project())
    (owners,) = kept()
    monkeypatch.setattr(hosting, "_personal", False)
    upload(Session(EXAMPLE), full_project())
    visitor, task = Session(EXAMPLE), Task("opening")
    listed = ProjectList(visitor, task, pytest.fail, 4)
    listed.receive({"open": owners.id})
    listed.receive({"delete": owners.id})
    assert not visitor.projects.resume(owners.link, pytest.fail)
    assert (listed.rows, visitor.network, kept()) == ([], EXAMPLE, [owners])
    assert "keeps no projects" in task.problem


def test_a_disk_that_cannot_be_written_is_told_and_tried_again(upload, tmp_path):
    (tmp_path / "projects").write_text("in the way")
    upload(session := Session(EXAMPLE), full_project())
    assert kept() == [] and "not being saved" in session.projects.problem
    (tmp_path / "projects").unlink()
    session.place = -9.9, -50.0
    assert (len(kept()), session.projects.problem) == (1, "")
