import socket
import threading
import time
from functools import partial

import numpy as np
import pytest

import engine
from engine.compute import parallel
from engine.heavy_rain.evaluation import validation
from tests.support import networks, work
from tests.support.cluster import dask_cluster
from tests.support.commands import run
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow

SHORT = engine.Sampling(chains=2, warmup=50, draws=40, max_draws=40)


@pytest.fixture(scope="module")
def events():
    return networks.events(networks.seasonal_rain(6, years=3))


@pytest.fixture(scope="module")
def dask(pytestconfig, tmp_path_factory):
    with dask_cluster(pytestconfig.rootpath, tmp_path_factory.mktemp("dask")) as started:
        yield started


def _numbers(events):
    folds = engine.validate(events, ["hawkes", "regional", "idw"], folds=2, sampling=SHORT, seed=3)
    fit = engine.fit_model(events, "regional", sampling=SHORT, seed=3)
    return {name: each.scores for name, each in folds.items()}, {k: v.tolist() for k, v in fit.posterior.items()}


def test_dask_gives_the_numbers_of_the_local_pool(dask, events, monkeypatch):
    local = _numbers(events)
    monkeypatch.delattr(parallel, "_locally")
    with engine.use_scheduler(dask[0]):
        assert _numbers(events) == local


def test_a_command_sends_its_work_to_the_scheduler(dask, monkeypatch):
    monkeypatch.delattr(parallel, "_locally")
    folds = ["--model", "regional", "--folds", "2", "--no-cache"]
    assert run("validate", "demo", "--from", "2018", *folds, "--scheduler", dask[0]).exit_code == 0


def test_dask_runs_abc_as_the_local_pool_does(dask):
    field = engine.simulate_ellipses(engine.Ellipses(cells_per_hour=25, cell_km=7), engine.Lattice(32, 32, 10, 2), 1)
    local = engine.fit_radar(field, "cin", preview=True)
    with engine.use_scheduler(dask[0]):
        assert engine.fit_radar(field, "cin", preview=True).model == local.model


def test_a_mistake_found_on_a_worker_reaches_the_user(dask):
    with engine.use_scheduler(dask[0]), pytest.raises(engine.PluviscopeError, match=r"^Mend it like this\.$"):
        parallel.spread(work.refuse, [1])


def test_a_file_that_the_work_lacks_is_not_blamed_on_the_scheduler(dask, tmp_path):
    with engine.use_scheduler(dask[0]), pytest.raises(FileNotFoundError, match="absent"):
        parallel.spread(open, [tmp_path / "absent"])


def test_a_worker_killed_midway_changes_no_number(dask, tmp_path):
    (address, workers), cases = dask, lambda: np.random.default_rng(5).spawn(10)
    victim = next(iter(workers))

    def kill():
        eventually((tmp_path / str(victim)).exists)
        time.sleep(0.45)
        workers[victim].kill()

    threading.Thread(target=kill).start()
    with engine.use_scheduler(address):
        found = parallel.spread(partial(work.draw_slowly, tmp_path), cases())
    assert workers[victim].poll() is not None
    assert {int(path.name) for path in tmp_path.iterdir()} == set(workers)
    assert found == [rng.random() for rng in cases()]


def test_an_unreachable_scheduler_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        result = run("validate", "demo", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert result.exit_code == 2
    assert "No Dask scheduler answers at 'tcp://127.0.0.1:" in result.output


def test_stopping_a_spread_ends_the_cases_under_way():
    def case(_):
        for _ in range(3000):
            parallel.heed_stop()
            time.sleep(0.01)
        ended.append(True)

    def stop_soon(*_):
        if next(calls) == 2:
            raise KeyboardInterrupt

    ended, calls = [], iter(range(9))
    with pytest.raises(KeyboardInterrupt):
        parallel.spread(case, range(4), stop_soon)
    assert not ended


def test_a_stopped_study_goes_on_from_its_finished_folds(events, tmp_path, monkeypatch):
    def stop(_):
        raise KeyboardInterrupt

    def counted(*args, **options):
        fitted.append(args[2])
        return usual(*args, **options)

    study = partial(engine.validate, events, ["hawkes"], folds=3, sampling=SHORT)
    near = engine.Interpolation("R3", 6)
    expected, fitted, usual = study(interpolation=near)["hawkes"], [], validation.validate_fold
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path))
    with pytest.raises(KeyboardInterrupt):
        study(resume=True, on_fold=stop)
    kept = list(tmp_path.glob("folds/*.json"))
    monkeypatch.setattr(validation, "validate_fold", counted)
    assert study(resume=True, interpolation=near)["hawkes"].scores == expected.scores
    assert len(fitted) == 3 - len(kept) < 3
    kept[0].write_bytes(kept[0].read_bytes()[:200])
    fitted.clear()
    assert study(resume=True, interpolation=near)["hawkes"].scores == expected.scores
    assert len(fitted) == 1
    study(resume=True, seed=1)
    assert len(fitted) == 4
