"""How long reading takes: `python -m benchmarks.reading [speed] [refusals]`.

`speed` reads a synthetic plant and one of ten times its size in each form. The peer only splits the same
files into cells: the csv module, calamine or the json module. `refusals` gives input past each limit.
Every figure comes from a fresh process, so that its peak memory is its own.
"""

import csv
import json
import resource
import shutil
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from python_calamine import CalamineWorkbook

from kilnsolver.errors import InputError
from kilnsolver.files import example_plant, limits, load_plant, write_plant
from kilnsolver.plant.limits import MAX_COMPARTMENTS, MAX_LEVELS, MAX_ROWS

FORMS = ("csv", "plant.xlsx", "plant.json")
REPEATS = 3
MARKUP = {
    "HTML": ("<table>", "<tr><td>a</td></tr>\n", "</table>"),
    "MHTML": ("MIME-Version: 1.0\nContent-Type: text/html\n\n<table>", "<tr><td>a</td></tr>\n", "</table>"),
    "XML 2003": ("<Workbook><Worksheet>", "<Row><Cell/></Row>\n", "</Worksheet></Workbook>"),
}


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def measure(work: Callable[[Path], object], path: Path) -> tuple[float, float, str]:
    """Seconds, peak megabytes, and the refusal if there was one."""
    started, refusal = perf_counter(), ""
    try:
        _kept = work(path)
    except InputError as error:
        refusal = error.messages[0]
    seconds = perf_counter() - started
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit, refusal


def cells_only(path: Path) -> object:
    if path.is_dir():
        return [list(csv.reader(file.read_text().splitlines())) for file in path.glob("*.csv")]
    if path.suffix == ".json":
        return json.loads(path.read_bytes())
    book = CalamineWorkbook.from_path(path)
    return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]


def write_group(folder: Path, scale: int) -> None:
    from benchmarks.synthetic import make_plant

    plant = make_plant("group", 1, scale=scale)
    for form in FORMS:
        write_plant(plant, folder / str(scale) / form)


def speed(folder: Path) -> None:
    for scale in (1, 10):
        apart(write_group, folder, scale)
    print("| form | size | seconds | times the peer | times size 1 | peak MB |\n|" + " --- |" * 6)
    for form in FORMS:
        smallest = 0.0
        for scale in (1, 10):
            path = folder / str(scale) / form
            seconds, memory, refusal = min(apart(measure, load_plant, path) for _ in range(REPEATS))
            if refusal:
                sys.exit(refusal)
            peer = min(apart(measure, cells_only, path) for _ in range(REPEATS))[0]
            smallest = smallest or seconds
            figures = f"{seconds:.2f} | {seconds / peer:.1f} | {seconds / smallest:.1f} | {memory:.0f}"
            print(f"| {form.removeprefix('plant.')} | {scale} | {figures} |", flush=True)


def oversized(folder: Path) -> Iterator[tuple[str, Path]]:
    """The example plant, with one thing past its limit."""
    plant = example_plant()
    piece, book = plant.pieces[0].piece, folder / "example.xlsx"
    write_plant(plant, book)

    def with_lines(file: str, lines: Iterable[str]) -> Path:
        shutil.rmtree(folder / "csv", ignore_errors=True)
        write_plant(plant, folder / "csv")
        with (folder / "csv" / file).open("a") as table:
            table.writelines(lines)
        return folder / "csv"

    def with_rows(rows: Iterable[str]) -> Path:
        with (
            zipfile.ZipFile(book) as old,
            zipfile.ZipFile(folder / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for name in old.namelist():
                head, end, tail = old.read(name).partition(b"</sheetData>")
                with new.open(name, "w") as part:
                    part.write(head)
                    part.writelines(map(str.encode, rows if name.endswith("/sheet2.xml") else ()))
                    part.write(end + tail)
        return folder / "a.xlsx"

    def row(number: int, columns: Iterable[str]) -> str:
        return f'<row r="{number}">' + "".join(f'<c r="{c}{number}"><v>1</v></c>' for c in columns) + "</row>"

    yield "file size", with_lines("orders.csv", repeat("x" * 10**6, limits.MAX_FILE_BYTES // 10**6))
    yield "rows, CSV", with_lines("orders.csv", repeat(f"A,{piece},1,2027-03-01,,\n", MAX_ROWS))
    yield "cells, CSV", with_lines("orders.csv", repeat("ab," * 99 + "\n", limits.MAX_CELLS // 90))
    yield "unpacked size", with_rows(repeat(" " * 10**6, limits.MAX_UNPACKED_BYTES // 10**6))
    yield "rows, workbook", with_rows(row(number, "ABCDEF") for number in range(3, MAX_ROWS + 3))
    yield "cells, workbook", with_rows([row(400_000, ["ZZ"])])
    for form, (start, line, end) in MARKUP.items():
        path = with_lines("orders.csv", [])
        (path / "orders.csv").write_text(start + line * (MAX_ROWS + 2) + end)
        yield f"rows, {form}", path
    yield "compartments", with_lines("cars.csv", [f"K1,standard,{MAX_COMPARTMENTS},100\n"])
    yield (
        "levels",
        with_lines("bom.csv", (f"L{n + 1},{f'L{n}' if n else piece},1\n" for n in range(100 * MAX_LEVELS))),
    )
    yield "pieces in a unit", with_lines("bom.csv", [f"L1,{piece},10000\nL2,L1,10000\n"])
    yield "quantity", with_lines("orders.csv", [f"A,{piece},{10**30},2027-03-01,,\n"])


def refusals(folder: Path) -> None:
    print("| past the limit of | seconds | peak MB |\n| --- | --- | --- |")
    for name, path in oversized(folder):
        seconds, memory, refusal = apart(measure, load_plant, path)
        if "limit" not in refusal:
            sys.exit(f"{name}: not refused for a limit: {refusal}")
        print(f"| {name} | {seconds:.2f} | {memory:.0f} |", flush=True)


if __name__ == "__main__":
    for part in sys.argv[1:] or ["speed", "refusals"]:
        with TemporaryDirectory() as scratch:
            {"speed": speed, "refusals": refusals}[part](Path(scratch))
