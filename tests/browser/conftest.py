import pytest

from tests.support import browsing


@pytest.fixture(scope="session")
def browser():
    if browsing.find_chromium() is None:
        pytest.skip("Chromium is not on the PATH")
    with browsing.chromium() as started:
        yield started


@pytest.fixture
def serve(pytestconfig, tmp_path):
    """Start `pluviscope` with these arguments and environment variables."""
    return lambda *data, **environment: browsing.server(
        [*browsing.PLUVISCOPE, *data, "--no-browser"], pytestconfig.rootpath, tmp_path / "server.log", **environment
    )
