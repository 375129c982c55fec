"""How a schedule grows with ten times the lines and cars: time per generation, memory, and the time limit."""

from argparse import ArgumentParser
from pathlib import Path

import kilnsolver
from benchmarks.cases import in_new_process, peak_megabytes, print_header, print_row
from benchmarks.schedule.runs import plant_folder, start_up, timed_schedule
from benchmarks.synthetic import FIRST_DAY, FORTNIGHTS
from kilnsolver.evolution.standing import Progress
from kilnsolver.options import ScheduleOptions


def seconds_per_generation(folder: Path, generations: int) -> float:
    """Of all islands together. The first epoch is left out, since it also builds the populations."""
    epochs: list[Progress] = []
    options = ScheduleOptions(date=FIRST_DAY, generations=generations, gap=0)
    kilnsolver.schedule(kilnsolver.load_plant(folder), options, on_progress=epochs.append)
    first, last = next(epoch for epoch in epochs if epoch.generations), epochs[-1]
    if last.generations == first.generations:
        raise SystemExit(f"{folder.name} was solved in its first epoch: choose a harder kind")
    return (last.seconds - first.seconds) / (last.generations - first.generations)


def measure(folder: Path, generations: int, seconds: float) -> tuple[float, list[str]]:
    start_up()
    schedule, took = timed_schedule(folder, time_limit=seconds, gap=0)
    cells = [f"{len(schedule.lines):,}", f"{took:.2f} of {seconds:g}", f"{schedule.cost:,}"]
    cells += [f"{schedule.by_due_date.cost:,}" if schedule.by_due_date else "", f"{peak_megabytes():.0f}"]
    del schedule
    return seconds_per_generation(folder, generations), cells


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("kind", nargs="?", default="rush", choices=list(FORTNIGHTS))
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--generations", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=10, help="the time limit that is to be kept")
    arguments = parser.parse_args()
    print_header(["plant", "lines", "took, s", "cost", "by due date", "MB", "ms per generation", "times"])
    times = []
    for scale in (1, arguments.scale):
        with plant_folder(arguments.kind, scale) as folder:
            each, cells = in_new_process(measure, folder, arguments.generations, arguments.seconds)
        times.append(each)
        print_row([f"{arguments.kind} x {scale}", *cells, f"{1000 * each:,.1f}", f"{each / times[0]:.1f}"])


if __name__ == "__main__":
    main()
