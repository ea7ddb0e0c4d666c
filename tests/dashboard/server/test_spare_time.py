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
