from types import SimpleNamespace

from dashboard.pages.cyclones.map_view import MapView
from dashboard.pages.cyclones.state import CycloneState
from dashboard.plots.maps import ground
from dashboard.server import spare_time
from engine.base.files import cache_folder
from tests.support.waiting import eventually


def test_the_other_kernels_are_compiled_once_and_leave_no_result(monkeypatch, tmp_path):
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path))
    monkeypatch.setattr(spare_time, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(spare_time, "_ONCE", spare_time.threading.Lock())
    spare_time.compile_soon()
    eventually(lambda: any(cache_folder().glob("compiled-*")), seconds=600)
    assert [path.stat().st_size for path in tmp_path.rglob("*")] == [0]
    monkeypatch.delattr(spare_time.threading, "Timer")
    spare_time.compile_soon()  # or it would fail here


def test_the_cyclones_are_read_ahead_only_while_no_page_changes(monkeypatch):
    quiet, slept = iter([0.25, 1, 1, 0.5, 1, 1]), []
    monkeypatch.setattr(spare_time, "quiet_seconds", lambda: next(quiet))
    monkeypatch.setattr(spare_time, "time", SimpleNamespace(sleep=slept.append))
    spare_time._read_ahead()
    assert slept == [0.75, 0.5]
    made = ground.shapes.cache_info().misses, ground.relief_picture.cache_info().misses
    MapView(CycloneState())
    assert (ground.shapes.cache_info().misses, ground.relief_picture.cache_info().misses) == made
