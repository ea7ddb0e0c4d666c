import pytest

from tests.support.projects import full_project


@pytest.fixture(scope="session")
def project():
    return full_project()
