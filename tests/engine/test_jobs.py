import os
import subprocess
import sys

import pytest

from engine import PluviscopeError
from engine.jobs import Pool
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
    never_started = pool.submit(work.until_stopped)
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


PARENT = """
from engine.jobs import Pool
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
