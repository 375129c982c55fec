"""`plan` on open decks, beside loading row by row, on firing F1 of an otherwise idle machine.

A folder may be a plant, or hold plants. If it then has a `best.csv`, with the columns plant and score, the
plans are measured against those scores instead of the bound.
"""

import argparse
import csv
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import kilnsolver
from benchmarks.cases import print_header, print_row
from benchmarks.synthetic import KINDS, make_plant
from kilnsolver import Options, Plan, Plant
from kilnsolver.files import write_plant
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.deliveries import by_urgency, top_up
from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import score_of
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Piece
from kilnsolver.report.findings.baseline import HandLoader


@dataclass
class Row:
    y: int
    depth: int
    ends: list[int] = field(default_factory=list)
    """Where the next piece may start, after each piece of the row."""


class Rows:
    """Decks filled in rows along their width. Each is as deep as its first piece, which stands lengthwise."""

    full = False

    def __init__(self, layout: Layout) -> None:
        self._layout, self._mm3 = layout, layout.max_mm3
        self._grams = {car.number: car.max_grams for car in layout.cars}
        self._rows: dict[tuple[int, str], list[Row]] = {
            (car.number, deck): [] for car in layout.cars for deck in car.decks
        }

    def take(self, piece: Piece) -> Placement | None:
        """Into the row that it fills best, or else into a new one."""
        if piece.mm3 > self._mm3 or not (places := list(self._places(piece))):
            return None
        _, (car, deck), row, turned = min(places, key=lambda place: place[0])
        x = row.ends[-1] if row.ends else 0
        if not row.ends:
            self._rows[car, deck].append(row)
        row.ends.append(x + piece.box[turned] + self._layout.gap_mm)
        self._grams[car] -= piece.grams
        self._mm3 -= piece.mm3
        return Placement(car=car, compartment=deck, piece=piece.piece, x_mm=x, y_mm=row.y, turned=turned)

    def give_back(self, piece: Piece, placement: Placement) -> None:
        """The latest piece that was taken."""
        rows = self._rows[placement.car, placement.compartment]
        next(row for row in rows if row.y == placement.y_mm).ends.pop()
        rows[:] = [row for row in rows if row.ends]
        self._grams[placement.car] += piece.grams
        self._mm3 += piece.mm3

    def _places(self, piece: Piece) -> Iterator[tuple[tuple[int, int], tuple[int, str], Row, bool]]:
        for (car, deck), rows in self._rows.items():
            width, depth, height = self._layout.cars[car - 1].decks[deck]
            if piece.height_mm > height or piece.grams > self._grams[car]:
                continue
            y = rows[-1].y + rows[-1].depth + self._layout.gap_mm if rows else 0
            for turned in (False, True):
                across, along = piece.box[turned], piece.box[not turned]
                for row in rows:
                    if along <= row.depth and row.ends[-1] + across <= width:
                        yield (2 * (along < 0.7 * row.depth), row.depth - along), (car, deck), row, turned
                if y + along <= depth and across <= width:
                    yield (1, -along), (car, deck), Row(y, along), turned


def row_by_row(plant: Plant, like: Plan) -> Plan:
    """Whole units in order of priority, and then any piece that is pending, largest first."""
    firing, layout, day = next_firings(plant)[0], layout_of(plant, like.kiln), like.start.date()
    empty = like.model_copy(update={"placements": (), "deliveries": ()})
    loader = HandLoader(plant, firing, layout, empty)
    loader.room = Rows(layout)  # type: ignore[assignment]
    loader.serve(by_urgency(plant, day))
    largest_first = sorted(plant.pieces, key=lambda piece: -piece.width_mm * piece.depth_mm)
    loader.fill((piece.piece, piece.pending) for piece in largest_first)
    if faults := broken_load(plant, firing, loader.placements):
        raise AssertionError(faults[0])
    delivered = loader.delivered + top_up(plant, day, loader.loaded, loader.delivered)
    score = score_of(plant, firing, like.objective, like.weights, loader.loaded, delivered)
    return empty.model_copy(update={"placements": tuple(loader.placements), "score": score})


def covered(plant: Plant, plan: Plan) -> float:
    """The share of the decks' area, with pieces and decks grown by the gap."""
    layout = layout_of(plant, plan.kiln)
    pieces = Counter(plant.piece_by_code[row.piece].box for row in plan.placements if row.x_mm is not None)
    decks = Counter(deck for car in layout.cars for deck in car.decks.values())
    used, whole = (
        sum((width + layout.gap_mm) * (depth + layout.gap_mm) * n for (width, depth, _), n in boxes.items())
        for boxes in (pieces, decks)
    )
    return used / whole


def measure(folder: Path, options: dict[str, Any], seeds: int, best: float | None) -> tuple[float, float]:
    """Print a plant's row. Returns by how many per cent the rows and the median plan fall short."""
    plans, seconds = [], []
    for seed in range(1, seeds + 1):
        started = perf_counter()
        plant = kilnsolver.load_plant(folder)
        chosen = Options(firing=next_firings(plant)[0].firing, seed=seed, **options)
        plans += kilnsolver.solve(plant, chosen, spent=perf_counter() - started)
        seconds.append(plans[-1].search.seconds if plans[-1].search else 0.0)
    plan = sorted(plans, key=lambda plan: plan.score)[(seeds - 1) // 2]
    rows, target = row_by_row(plant, plan), best or plan.bound or 1.0
    shorts = (100 * (1 - rows.score / target), 100 * (1 - plan.score / target))
    cells = [
        [f"{short:.2f}%", f"{covered(plant, its):.1%}"]
        for short, its in zip(shorts, (rows, plan), strict=True)
    ]
    print_row([folder.name, f"{target:.6f}", *cells[0], *cells[1], f"{median(seconds):.1f}"])
    return shorts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=["tunnel", "shuttle"], help="kinds or folders")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--weights")
    parser.add_argument("--gap", type=float, default=Options().gap)
    arguments = parser.parse_args()
    options = {name: getattr(arguments, name) for name in ("time_limit", "weights", "gap")}
    print_header(["plant", "bound or best", "rows: short", "covered", "`plan`: short", "covered", "seconds"])
    with TemporaryDirectory() as scratch:
        for name in arguments.plants:
            folder = Path(scratch, name) if name in KINDS else Path(name)
            if name in KINDS:
                write_plant(make_plant(name), folder)
            if (folder / "pieces.csv").exists():
                measure(folder, options, arguments.seeds, None)
                continue
            listed = (folder / "best.csv").read_text().splitlines() if (folder / "best.csv").exists() else []
            best = {row["plant"]: float(row["score"]) for row in csv.DictReader(listed)}
            plants = sorted(path for path in folder.iterdir() if path.is_dir())
            shorts = [measure(plant, options, arguments.seeds, best.get(plant.name)) for plant in plants]
            rows, ours = (f"{mean(column):.2f}%" for column in zip(*shorts, strict=True))
            print_row([f"mean of {folder.name}", "", rows, "", ours, "", ""])


if __name__ == "__main__":
    main()
