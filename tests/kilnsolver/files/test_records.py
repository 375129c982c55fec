"""The results of firings, and a stocktake."""

import pytest

from kilnsolver import InputError
from kilnsolver.files import read_results, read_stocktake
from tests.kilnsolver.files.folders import TINY, write_workbook


def test_results_in_a_text_file(tmp_path):
    (tmp_path / "r.csv").write_text("Quema;Pieza;Horneadas;Merma\nF1;bowl;2;1\n;LID;;\nTotal;;2;1\n")
    assert read_results(tmp_path / "r.csv", TINY) == [
        ("BOWL", 1, 2, "F1", "r.csv, row 2"),
        ("LID", 0, None, None, "r.csv, row 3"),
    ]


def test_a_stocktake_in_a_workbook(tmp_path):
    rows = [["Item Code", "Unfired", "On hand"], ["BOWL", 0, ""], ["SET", "", 4]]
    path = write_workbook(tmp_path / "a.xlsx", {"Notes": [["week 9"]], "Count": rows})
    assert [row[:3] for row in read_stocktake(path, TINY)] == [("BOWL", 0, None), ("SET", None, 4)]


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_results, "piece,scrap\nBOWLL,1", 'row 2, column A "piece": "BOWLL" is unknown'),
        (read_results, "piece,scrap\nBOWL,-1", 'row 2, column B "scrap": "-1" must be at least 0'),
        (read_results, "piece,fired\nBOWL,1", "the column scrap is missing"),
        (read_results, "", "no header"),
        (read_results, None, "cannot be read"),
        (read_stocktake, "item,qty\nBOWL,1", "has no counts"),
        (read_stocktake, "item,stock\nBOWL,1\nBOWL,2", 'duplicate "BOWL"; the first is in row 2'),
        (read_stocktake, "item,pending\nSET,1", '"SET" is not a piece'),
    ],
)
def test_mistakes_are_named(tmp_path, read, text, cause):
    if text is not None:
        (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "a.csv", TINY)
