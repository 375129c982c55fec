import pytest

from tests.tasks.books.office import office_of


@pytest.fixture
def files(tmp_path):
    with office_of(tmp_path, "files") as office:
        yield office


@pytest.fixture
def office(tmp_path):
    with office_of(tmp_path, "service") as office:
        yield office
