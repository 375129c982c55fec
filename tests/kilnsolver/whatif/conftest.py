import pytest

from tests.kilnsolver.whatif.basins import basins, scheduled


@pytest.fixture(scope="session")
def booked_out():
    """The first two firings are full of lines that are due that day, and the third has one free place."""
    plant = basins({"A": (1, 2, 3), "B": (2, 2, 1), "C": (3, 1, 1)})
    return plant, scheduled(plant)
