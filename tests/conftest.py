import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import engine
from dashboard.server.spare_time import done_mark
from tests.support import networks
from tests.support.files_server import closed_port

REAL_DATA = os.environ.get("PLUVISCOPE_DATA")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Fail a test that would be skipped.")


def pytest_collection_finish():
    """The collector would walk every library's objects again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def pytest_collection_modifyitems(items):
    """The long files come first, so that parallel processes end together."""
    items.sort(key=lambda item: item.path.parent.name != "browser" and item.path.name != "test_manual.py")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped under --no-skips: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory, pytestconfig):
    """No test sees the user's cache or projects, and only those that ask see the real data."""
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1):
        patch.setenv("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on the cores that other tests need
        patch.setenv("PLUVISCOPE_CACHE", str(cache := tmp_path_factory.mktemp("cache")))
        (cache / "towns").symlink_to(pytestconfig.cache.mkdir("towns"))  # that index takes seconds to build
        done_mark().touch()  # the tests compile what they need, and a server has no time to spare
        patch.setenv("PLUVISCOPE_PROJECTS", str(tmp_path_factory.mktemp("projects")))
        patch.setenv("NO_PROXY", "127.0.0.1")
        patch.setenv("PLUVISCOPE_MIRROR", closed_port())  # so that no test can reach the internet
        patch.delenv("PLUVISCOPE_DATA", raising=False)
        yield


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA or not Path(REAL_DATA, "maranhao").is_dir():
        pytest.skip("PLUVISCOPE_DATA does not point at the real data")
    return Path(REAL_DATA).resolve()


@pytest.fixture(scope="session")
def maranhao(real_data):
    return engine.load_network(real_data / "maranhao")


@pytest.fixture(scope="session")
def maranhao_fit(maranhao):
    return engine.cached_fit(engine.find_events(maranhao), "hawkes")


@pytest.fixture(scope="session")
def maranhao_regional(maranhao):
    return engine.cached_fit(engine.find_events(maranhao))


@pytest.fixture(scope="session")
def demo_regional():
    return engine.cached_fit(engine.find_events(engine.load_network("demo")))


@pytest.fixture(scope="session")
def demo_fit():
    return engine.cached_fit(engine.find_events(engine.load_network("demo")), "hawkes")


@pytest.fixture(scope="session")
def small_fit():
    """Five gauges over three years, one of them with a gap."""
    rain = networks.seasonal_rain(5, years=3)
    rain[1, 400:460] = float("nan")
    return engine.fit_model(networks.events(rain), "hawkes")
