import os

import pytest

from tests.harness import Site


def pytest_collection_modifyitems(items):
    """The longest first and the library's short ones last, so that no process is left working alone."""
    items.sort(key=lambda item: (item.path.name != "test_installed.py", "tests/kilnsolver/" in item.nodeid))


@pytest.fixture(scope="session", autouse=True)
def _no_settings_of_this_machine(tmp_path_factory):
    """No test may meet the developer's own service, server or settings."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("KILN_")]:
            patch.delenv(name)
        patch.setenv("KILN_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture
def site(tmp_path):
    """An installation on which nothing runs yet."""
    with Site(tmp_path) as site:
        yield site


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """`kilnsolver up` without a plant, shared by all tests of a process. Leave no job running on it."""
    with Site(tmp_path_factory.mktemp("service")) as site:
        process = site.up()
        yield site
        process.terminate()
        process.wait()
