"""Projects that are kept as they change."""

from dataclasses import replace

import pytest

from engine import PluviscopeError
from engine.base.files import cache_folder
from engine.projects import shelf
from engine.projects.shelf import Draft, delete_kept, kept_projects, open_kept
from tests.support.projects import assert_same


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PLUVISCOPE_PROJECTS", str(tmp_path))
    return tmp_path


def titles():
    return sorted(each.summary.title for each in kept_projects())


def test_the_usual_folder_is_not_in_the_cache(monkeypatch):
    monkeypatch.delenv("PLUVISCOPE_PROJECTS")
    monkeypatch.delenv("PLUVISCOPE_CACHE")
    assert cache_folder() not in shelf.projects_folder().parents


def test_a_change_rewrites_only_its_own_part(project, folder):
    (draft := Draft()).write(project)
    before = {path.name for path in (folder / draft.id).iterdir()}
    draft.write(changed := replace(project, name="Other", regions=project.regions[:1], rasters={}))
    after = {path.name for path in (folder / draft.id).iterdir()}
    assert {name.split("-", 1)[1] for name in after - before} == {"regions.json", "regions.f64.gz"}
    assert len(after) == len(before) - 1
    assert_same(changed, open_kept(draft.id)[0])


def test_a_write_that_stops_half_way_leaves_the_last_whole_project(project, monkeypatch):
    (draft := Draft()).write(project)
    changed = replace(project, name="Other", readings=replace(project.readings, notes=("New.",)))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(shelf, "manifest_of", lambda *_: 1 / 0)
        draft.write(changed)
    assert_same(project, open_kept(draft.id)[0])
    draft.write(changed)
    assert_same(changed, open_kept(draft.id)[0])


def test_two_tabs_on_one_project_both_keep_their_work(project):
    (first := Draft()).write(project)
    one, two = (Draft(open_kept(first.id)[1]) for _ in range(2))
    one.write(replace(project, name="One"))
    assert titles() == ["One"]
    two.write(replace(project, name="Two"))
    first.write(replace(project, name="The first, still open"))
    assert titles() == ["One", "The first, still open", "Two"]
    assert_same(project.readings, open_kept(first.id)[0].readings)


def test_a_project_that_has_moved_on_is_not_replaced(project):
    (first := Draft()).write(project)
    second = Draft(open_kept(first.id)[1])
    first.write(replace(project, name="Moved on"))
    second.write(replace(project, name="Second"))
    assert titles() == ["Moved on", "Second"]


def test_a_damaged_project_is_listed_so_that_it_can_be_deleted_and_nothing_else_can(project, folder):
    (draft := Draft()).write(project)
    (folder / draft.id / "project.json").write_text('{"pluviscope_project_format": 1, "na')
    (folder / "mine").mkdir()
    (folder / "mine" / "project.json").write_text("{}")
    assert titles() == ["A project that cannot be read"]
    with pytest.raises(PluviscopeError, match="damaged"):
        open_kept(draft.id)
    for name in ("mine", "..", ""):
        with pytest.raises(PluviscopeError, match="no such project"):
            delete_kept(name)
    delete_kept(draft.id)
    assert [path.name for path in folder.iterdir()] == ["mine"]
    with pytest.raises(PluviscopeError, match="changed or deleted in another tab"):
        open_kept(draft.id)
