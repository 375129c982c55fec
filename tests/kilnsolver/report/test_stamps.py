"""What every sheet says of its job, and the words that planners are spared."""

import re
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest

from kilnsolver.report import Stamp, render, render_schedule, restamp
from kilnsolver.report.wording.words import LANGUAGES
from tests.examples import example
from tests.kilnsolver.report.cases import any_schedule, by_due_date
from tests.kilnsolver.report.reading import Page, sheets

TINY = example("tiny")
MADE = Stamp(datetime(2027, 3, 1, 2), "job-1")
APPROVED = replace(MADE, approved_by="Ana & <b>Co", approved_at=datetime(2027, 3, 1, 5, 30), home="/")
REPLACED = replace(APPROVED, replaced_by="job-2", current="/jobs/job-2")


def reports(language, stamp):
    plans = render(TINY, by_due_date(TINY), language, stamp)
    schedule = render_schedule(TINY, any_schedule(TINY, 1), language, stamp)
    files = plans | {f"schedule/{name}": content for name, content in schedule.items()}
    return {name: content for name, content in files.items() if not name.endswith(".json")}


def printed_headers(workbook):
    with ZipFile(BytesIO(workbook)) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/sheet")]
        return {ElementTree.fromstring(archive.read(name)).find(".//{*}oddHeader").text for name in parts}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_restamped_report_is_as_if_it_had_been_written_with_that_stamp(language):
    wanted = reports(language, REPLACED)
    for name, content in reports(language, MADE).items():
        restamped = restamp(restamp(content, APPROVED), REPLACED)
        if name.endswith(".html"):
            assert restamped == wanted[name]
        else:
            assert sheets(restamped) == sheets(wanted[name])
            assert printed_headers(restamped) == printed_headers(wanted[name])


def test_the_stamp_names_the_job_the_time_and_the_approval():
    start = "Job job-1 · Made 1 Mar 2027, 02:00 · "
    for stamp, end in ((MADE, "Not approved"), (APPROVED, "Approved by Ana & <b>Co, 1 Mar 2027, 05:30")):
        for name, content in reports("en", stamp).items():
            if name.endswith(".html"):
                assert start + end in Page(content).text.replace("\xa0", " ")
                assert ("/" in Page(content).links) == bool(stamp.home)
            else:
                assert printed_headers(content) == {"&L" + start + end.replace("&", "&&")}


def test_a_replaced_sheet_says_so_when_it_is_opened():
    files = reports("en", REPLACED)
    assert "This has been replaced. Do not work from it." in Page(files["F1.html"]).text
    assert "/jobs/job-2" in Page(files["F1.html"]).links
    assert sheets(files["F1.xlsx"])["Summary"][0][0].endswith("REPLACED by job job-2")


def test_a_page_of_the_first_release_gets_a_stamp_too():
    page = b'<html lang="es"><main><h1>F1</h1><p class="paper">Quema F1</p></main></html>'
    assert Page(restamp(page, REPLACED)).text.count("SUSTITUIDO por el trabajo job-2") == 2


def test_a_workbook_without_a_stamp_is_served_as_it_is():
    workbook = reports("en", None)["F1.xlsx"]
    assert restamp(workbook, APPROVED) == workbook


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_words_of_the_search_stay_under_details(language):
    jargon = re.compile(r"island|score|highs|\bisla|puntua", re.IGNORECASE)
    for name, content in reports(language, MADE).items():
        if name.endswith(".html"):
            shown = re.sub(
                rb'<(style|script).*?</\1>|<details id="search">.*?</details>', b"", content, flags=re.S
            )
            assert not jargon.search(Page(shown).text)
        else:
            cells = [row for rows in sheets(content).values() for row in rows]
            above = re.sub(r"\['(Details|Detalles)',.*?\['(Car|Vagoneta)'", "", str(cells))
            assert not jargon.search(above)
