import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from engine import PluviscopeError
from engine.compute.jobs import Pool
from tests.support import work
from tests.support.waiting import eventually, has_ended


@pytest.fixture(scope="module")
def pool():
    workers = Pool(1)
    yield workers
    workers.close()


def test_a_cancelled_job_stops_and_its_worker_serves_the_next(pool):
    running = pool.submit(work.until_stopped)
    eventually(lambda: running.progress[0] == 0.25)
    never_started = pool.submit(work.until_stopped, key="another")
    never_started.cancel()
    running.cancel()
    assert running.future.cancelled()
    assert pool.submit(work.process_id).future.result(30) == int(running.progress[1]) != os.getpid()
    assert never_started.progress[0] == 0


def test_a_job_cancelled_at_once_does_not_stop_the_next(pool):
    for _ in range(10):
        pool.submit(work.until_stopped).cancel()
        assert pool.submit(work.process_id).future.result(30) != os.getpid()


@pytest.mark.parametrize(
    ("function", "kind", "message"),
    [
        (work.refuse, PluviscopeError, "^Mend it like this.$"),
        (work.divide_by_zero, RuntimeError, "ZeroDivisionError"),
        (work.die, PluviscopeError, "ended early"),
    ],
)
def test_a_failure_reaches_the_caller_and_spares_the_pool(pool, function, kind, message):
    with pytest.raises(kind, match=message):
        pool.submit(function).future.result(60)
    assert pool.submit(work.process_id).future.result(60) != os.getpid()


def test_identical_jobs_run_once_and_outlast_one_callers_cancel(pool, tmp_path):
    first, second, third = (pool.submit(partial(work.when_told, tmp_path)) for _ in range(3))
    eventually(lambda: third.progress[0])
    first.cancel()
    (tmp_path / "go").touch()
    assert second.future.result(30) is third.future.result(30)
    assert (tmp_path / "starts").read_text() == "."


def test_the_queue_is_bounded_and_tells_each_its_place():
    pool = Pool(1, most_waiting=2)
    running, first, second, refused, joined = (pool.submit(work.until_stopped, key=key) for key in "abcdc")
    assert "number 1 " in first.progress[1]
    assert "number 2 " in joined.progress[1]
    with pytest.raises(PluviscopeError, match="queue is full"):
        refused.future.result(0)
    first.cancel()
    assert "number 1 " in second.progress[1]
    for job in (second, joined, running):
        job.cancel()
    assert pool.submit(work.process_id).future.result(60)
    pool.close()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_long_jobs_leave_a_worker_free_and_a_killed_one_is_replaced():
    pool = Pool(2)
    first, second = (pool.submit(work.until_stopped, key=key, long=True) for key in "ab")
    assert pool.submit(work.process_id).future.result(60)
    assert "in the queue" in second.progress[1]
    eventually(lambda: first.progress[0])
    assert os.getpriority(os.PRIO_PROCESS, int(first.progress[1])) > os.getpriority(os.PRIO_PROCESS, 0)
    os.kill(int(first.progress[1]), signal.SIGKILL)
    with pytest.raises(PluviscopeError, match="ended early"):
        first.future.result(30)
    eventually(lambda: second.progress[0])
    second.cancel()
    pool.close()


PARENT = """
from engine.compute.jobs import Pool
from tests.support import waiting, work
job = Pool(1).submit(work.until_stopped)
waiting.eventually(lambda: job.progress[0])
print(job.progress[1], flush=True)
job.future.result()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_busy_worker_ends_with_its_killed_parent(pytestconfig):
    with subprocess.Popen([sys.executable, "-c", PARENT], cwd=pytestconfig.rootpath, stdout=subprocess.PIPE) as parent:
        worker = int(parent.stdout.readline())
        assert not has_ended(worker)
        parent.kill()
    eventually(lambda: has_ended(worker), seconds=20)
