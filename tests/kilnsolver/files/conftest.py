import pytest

from tests.kilnsolver.files.folders import Folder


@pytest.fixture
def tiny(tmp_path):
    return Folder(tmp_path / "plant")
