"""What Celery costs, against threads in the same run: `python -m benchmarks.pipeline [PLANT]`.

It prints the generations of a 10 s search, how well a time limit is kept, how soon an on-demand job
overtakes a nightly run, and how long whole commands take. Each figure is the median of its runs.
With `--growth` it prints instead how the time of `plan` grows from 10 firings to 100.
"""

import argparse
from collections.abc import Callable
from contextlib import redirect_stdout
from datetime import date, timedelta
from io import StringIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

from kilnsolver import Options, Plan, Plant, load_plant, solve
from kilnsolver.plant.calendar import next_firings
from tasks.store.job import Job
from tests.examples import EXAMPLES
from tests.harness import Site

SEARCH_SECONDS = 10
SHORT_SECONDS = 1
FEW, MANY = 10, 100


def search(plant: Plant, seconds: float, seed: int = 1) -> Options:
    """One firing under the objective whose gap stays open, so that the search runs to its limit."""
    return Options(
        firing=next_firings(plant)[0].firing, objective="paper", gap=0, time_limit=seconds, seed=seed
    )


def timed(work: Callable[[], object]) -> float:
    started = perf_counter()
    work()
    return perf_counter() - started


def as_job(site: Site, plant: Plant, options: Options) -> tuple[Plan, float]:
    """The plan, and the seconds from the first step's start to the job's end."""
    status = site.client.wait(site.client.submit(plant, options))
    return site.client.plans(status.id)[0], (status.ended - status.started).total_seconds()


def generations(plan: Plan) -> int:
    if plan.search.stopped_by != "time":
        raise SystemExit("the search closed its gap before its time limit: choose a harder plant")
    return plan.search.total_generations


def overtaking(site: Site, plant: Plant, runs: int) -> list[float]:
    """The seconds that each on-demand job waits for its first step, behind a night of eight islands."""
    options = search(plant, 600).model_copy(update={"islands": 8})
    night = Job(id="nightly-2027-03-01", name="", language="en", night=date(2027, 3, 1))
    night.accept(next_firings(plant)[:1], options)
    site.client.app.store.create(night, {"plant": plant, "options": options})
    waits = []
    for run in range(runs):
        sleep(3 + run / 7)
        status = site.client.wait(site.client.submit(plant, search(plant, SHORT_SECONDS)))
        waits.append((status.started - status.submitted).total_seconds())
    site.client.cancel(night.id)
    site.client.wait(night.id)
    return waits


def command(site: Site, *arguments: object) -> float:
    return timed(lambda: site.run(*arguments).check_returncode())


def measure(site: Site, plant: Plant, runs: int) -> list[str]:
    commands = {
        "--help": ["--help"],
        "plan tiny --local": ["plan", EXAMPLES / "tiny", "--local"],
        "plan tiny": ["plan", EXAMPLES / "tiny"],
    }
    solve(plant, search(plant, SHORT_SECONDS))
    lines = [
        f"kilnsolver {name}: {median(command(site, *arguments) for _ in range(runs)):.2f} s"
        for name, arguments in commands.items()
    ]
    site.embedded_server()
    done: dict[object, list[int]] = {"threads": [], 1: [], 2: []}
    # The sides take turns, so that a noisy spell does not fall on one of them.
    for seed in range(runs):
        options = search(plant, SEARCH_SECONDS, seed)
        done["threads"].append(generations(solve(plant, options)[0]))
        for processes in (1, 2):
            worker = site.node("worker", "--processes", processes)
            done[processes].append(generations(as_job(site, plant, options)[0]))
            worker.terminate()
            worker.wait()
    threads, one, two = map(median, done.values())
    lines += [
        f"generations: threads {threads:.0f}, one process {one:.0f}, two processes {two:.0f}",
        f"two processes do {two / threads:.0%} of what threads do, and {two / one:.2f} times what one does",
    ]
    site.node("worker", "--processes", 2)
    took = [as_job(site, plant, search(plant, SHORT_SECONDS, seed))[1] for seed in range(runs)]
    waits = overtaking(site, plant, runs)
    return [
        *lines,
        f"a job with a limit of {SHORT_SECONDS} s takes {median(took):.2f} s, at most {max(took):.2f} s",
        f"behind a nightly run, a job starts after {median(waits):.2f} s, at most {max(waits):.2f} s",
    ]


def busy_for(plant: Plant, days: int) -> Plant:
    """The plant with a firing a day, and `MANY` times its orders and pieces, so that each firing is full."""
    first = next_firings(plant)[0]
    firings = [{"firing": f"F{day + 1}", "start": first.start + timedelta(day)} for day in range(days)]
    return plant.replace(
        firings=tuple(first.model_copy(update=firing) for firing in firings),
        orders=tuple(row.model_copy(update={"quantity": MANY * row.quantity}) for row in plant.orders),
        pieces=tuple(row.model_copy(update={"pending": MANY * row.pending}) for row in plant.pieces),
    )


def growth(site: Site, plant: Plant, runs: int) -> list[str]:
    """Whole commands on a running service, less that of the smallest plant, which is all start-up."""
    site.embedded_server()
    site.node("worker", "--processes", 2)
    plants = {0: EXAMPLES / "tiny"} | {days: site.folder / f"{days}.json" for days in (FEW, MANY)}
    for days in (FEW, MANY):
        plants[days].write_text(busy_for(plant, days).model_dump_json())
    start_up, few, many = (
        median(command(site, "plan", path, "--generations", 2) for _ in range(runs))
        for path in plants.values()
    )
    few, many = few - start_up, many - start_up
    return [f"plan of {FEW} firings: {few:.1f} s; of {MANY}: {many:.1f} s; {many / few:.1f} times as long"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plant", nargs="?", type=Path, default=EXAMPLES / "factory")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--growth", action="store_true")
    given = parser.parse_args()
    with TemporaryDirectory() as folder, redirect_stdout(StringIO()), Site(Path(folder)) as site:
        lines = (growth if given.growth else measure)(site, load_plant(given.plant), given.runs)
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
