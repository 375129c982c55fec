"""How long the reports take: `python -m benchmarks.reports [PLANT...]`.

Without arguments it uses one firing of examples/factory and of a synthetic plant ten times that size, and
schedules of the synthetic palette, rush and works. The peer is XlsxWriter alone, writing the cells of the
same workbooks in the same run.
"""

import sys
from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from statistics import median
from time import perf_counter

from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from benchmarks.cases import print_header, print_row
from benchmarks.synthetic import FIRST_DAY, make_plant, make_scenario
from kilnsolver import Options, Plan, Plant, load_plant, solve
from kilnsolver.options import ScheduleOptions
from kilnsolver.plant.calendar import next_firings
from kilnsolver.report import render, render_schedule
from kilnsolver.solver import schedule
from tests.examples import example

REPEATS = 3


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = perf_counter()
        work()
        times.append(perf_counter() - started)
    return median(times)


def bare_workbooks(files: dict[str, bytes]) -> Callable[[], None]:
    books = [CalamineWorkbook.from_filelike(BytesIO(files[name])) for name in files if name.endswith(".xlsx")]
    cells = [[book.get_sheet_by_name(name).to_python() for name in book.sheet_names] for book in books]

    def write() -> None:
        for sheets in cells:
            with Workbook(BytesIO(), {"in_memory": True}) as workbook:
                for rows in sheets:
                    sheet = workbook.add_worksheet()
                    for number, row in enumerate(rows):
                        sheet.write_row(number, 0, row)

    return write


def measure(plant: Plant, plans: Sequence[Plan], reports: Callable[[Plant], dict[str, bytes]]) -> list[str]:
    files = reports(plant)
    # A copy has none of the plant's cached tables, as in the process that publishes a job.
    ours, peer = seconds(lambda: reports(plant.replace())), seconds(bare_workbooks(files))
    page = max(len(content) for file, content in files.items() if file.endswith(".html"))
    loaded = sum(len(plan.placements) for plan in plans)
    return [f"{loaded:,}", f"{ours:.2f} s", f"{ours / peer:.1f}", f"{page / 1e6:.1f} MB"]


def measure_firing(plant: Plant) -> list[str]:
    """One firing's page and workbook, with the baseline, the reasons and the view across firings."""
    plans = solve(plant, Options(firing=next_firings(plant)[0].firing))[:1]
    return measure(plant, plans, lambda plant: render(plant, plans))


def measure_schedule(plant: Plant) -> list[str]:
    """A schedule's page and workbook, and those of each of its firings."""
    found = schedule(plant, ScheduleOptions(date=FIRST_DAY, generations=2))
    return measure(plant, found.plans, lambda plant: render_schedule(plant, found))


def main(paths: list[str]) -> None:
    if paths:
        plants = {Path(path).name: load_plant(path) for path in paths}
    else:
        plants = {"factory": example("factory"), "group": make_plant("group")}
    print_header(["plant", "pieces loaded", "all reports", "times XlsxWriter alone", "largest page"])
    for name, plant in plants.items():
        print_row([f"{name}, one firing", *measure_firing(plant)])
    for name in () if paths else ("palette", "rush", "works"):
        print_row([f"{name}, schedule", *measure_schedule(make_scenario(name).plant())])


if __name__ == "__main__":
    main(sys.argv[1:])
