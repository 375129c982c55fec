import zipfile

import pytest

from kilnsolver import load_plant
from kilnsolver.files import limits
from kilnsolver.plant.limits import MAX_LEVELS, MAX_ROWS
from tests.examples import DATA
from tests.kilnsolver.files.folders import TINY, errors_of, patch_archive, tiny_rows, write_workbook


def test_file_size(tiny):
    with (tiny.path / "orders.csv").open("ab") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert tiny.error == "orders.csv: is larger than the limit of 100 MB"


def test_rows_columns_and_cells(tiny):
    assert "more than 500,000 rows" in tiny.write("bom.csv", "parent\n" + "A\n" * (MAX_ROWS + 1)).error
    assert "more than 1,000 columns" in tiny.write("bom.csv", "a," * 1001).error
    (tiny.path / "bom.csv").write_bytes((b"," * 999 + b"a\n") * 10_011)
    assert "more than 10,000,000 cells" in tiny.error


def test_empty_rows_down_to_the_end_of_the_sheet_do_not_count(tiny):
    with (tiny.path / "bom.csv").open("ab") as file:
        file.write(b",,\r\n" * 2**20)
    assert tiny.plant == TINY


@pytest.mark.parametrize(("cell", "cause"), [("XFD1048576", "rows"), ("ZZ400000", "10,000,000 cells")])
def test_a_cell_in_a_far_corner(tmp_path, cell, cause):
    def with_stray(sheet):
        def finish(book):
            book.get_worksheet_by_name(sheet).write("Z99", "x")

        near = write_workbook(tmp_path / "a.xlsx", tiny_rows() | {"notes": []}, finish)
        return patch_archive(near, tmp_path / "b.xlsx", b'r="Z99"', f'r="{cell}"'.encode())

    assert cause in errors_of(with_stray("orders"))[0]
    assert load_plant(with_stray("notes")) == TINY


def test_repeated_rows_in_an_open_document(tmp_path):
    row = b'<table:table-row table:number-rows-repeated="900000">'
    assert (
        "500,000 rows"
        in errors_of(patch_archive(DATA / "tiny.ods", tmp_path / "a.ods", b"<table:table-row>", row))[0]
    )


def test_unpacked_size(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", tiny_rows())
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("padding.xml", "")
        archive.getinfo("padding.xml").file_size = limits.MAX_UNPACKED_BYTES
    assert errors_of(path) == ("a.xlsx: unpacks to more than the limit of 400 MB",)


def chain(levels, quantity=1):
    names = ["BOWL", *(f"L{level}" for level in range(levels))]
    return "".join(f"{names[level + 1]},{names[level]},{quantity}\n" for level in range(levels))


def test_depth(tiny):
    assert tiny.append("bom.csv", chain(MAX_LEVELS)).plant.level["L99"] == MAX_LEVELS
    assert "more than 100 levels deep" in tiny.append("bom.csv", "TOP,L99,1\n").error


@pytest.mark.parametrize(
    ("additions", "cause"),
    [
        ({"cars.csv": "K1,small,66665,40\n"}, "200,001 compartments; the limit is 200,000"),
        ({"bom.csv": chain(50, 10_000)}, "100,000,000 pieces in one unit; the limit is 1,000,000"),
        (
            {"bom.csv": chain(2, 1000), "orders.csv": "X,L1,1000000,2027-03-04,,\n"},
            "the limit is 1,000,000,000,000",
        ),
        ({"orders.csv": f"X,WC,{10**30},2027-03-04,,\n"}, "must not exceed the limit of 100,000,000"),
    ],
)
def test_quantities(tiny, additions, cause):
    for name, text in additions.items():
        tiny.append(name, text)
    assert cause in tiny.error
