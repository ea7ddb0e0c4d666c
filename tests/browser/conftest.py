"""Servers are slow to start, and each visitor has a session of their own, so tests share them where they can."""

from contextlib import contextmanager

import pytest

from tests.support import browsing


@pytest.fixture(scope="session")
def browser():
    """One window, since a new one costs far more than a new tab."""
    if browsing.find_chromium() is None:
        pytest.skip("Chromium is not on the PATH")
    with browsing.chromium(one_window=True) as window:
        yield window


@pytest.fixture(scope="session")
def logs():
    """Those of the servers that are running."""
    return []


@pytest.fixture(autouse=True)
def _no_error_is_logged(logs):
    yield
    for log in logs:
        browsing.check_log(log.read())


@pytest.fixture(scope="session")
def serve(browser, logs, pytestconfig, tmp_path_factory):
    """Start `pluviscope` with these arguments and environment variables."""

    @contextmanager
    def start(*data, **environment):
        command, path = [*browsing.PLUVISCOPE, *data, "--no-browser"], tmp_path_factory.mktemp("server") / "log"
        with browsing.server(command, pytestconfig.rootpath, path, **environment) as url, path.open() as log:
            logs.append(log)
            try:
                yield url
            finally:
                logs.remove(log)

    return start


@pytest.fixture(scope="session")
def demo_url(serve, demo_regional):
    """A server on the simulated gauges, whose fit is in the cache."""
    with serve("demo") as url:
        yield url
