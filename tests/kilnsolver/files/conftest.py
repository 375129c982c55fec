import pytest

from tests.kilnsolver.files.folders import Folder
from tests.kilnsolver.files.process import ROWS


@pytest.fixture
def tiny(tmp_path):
    return Folder(tmp_path / "plant")


@pytest.fixture
def works(tiny):
    """A folder with the whole process."""
    tiny.remove("colour_conflicts.csv")
    for name, rows in ROWS.items():
        tiny.write(f"{name}.csv", "".join(",".join(row) + "\n" for row in rows))
    return tiny
