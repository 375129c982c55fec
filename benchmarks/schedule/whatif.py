"""How long a promise and a trial take, from a current schedule in a process that has started up."""

from collections.abc import Callable
from functools import partial
from random import Random
from statistics import median
from time import perf_counter
from typing import TypeVar

from benchmarks.cases import print_header, print_row
from benchmarks.schedule.runs import parser_for, plant_folder, start_up, timed_schedule
from kilnsolver import load_plant
from kilnsolver.whatif.promise import promise
from kilnsolver.whatif.trials import try_firings

T = TypeVar("T")


def timed(questions: list[Callable[[], T]]) -> tuple[list[T], str]:
    """The answers, and the median and the longest of their times."""
    answers, seconds = [], []
    for question in questions:
        started = perf_counter()
        answers.append(question())
        seconds.append(perf_counter() - started)
    return answers, f"{median(seconds):.2f} / {max(seconds):.2f}"


def main() -> None:
    parser = parser_for(__doc__, ["rush", "palette"])
    parser.add_argument("--seconds", type=float, default=10, help="for the current schedule")
    parser.add_argument("--questions", type=int, default=10)
    arguments = parser.parse_args()
    start_up()
    times = ["promise: median / longest, s", "a firing less: median / longest, s"]
    print_header(["plant", "questions", "given a free day", "given a day at a price only", *times])
    for name in arguments.plants:
        with plant_folder(name) as folder:
            plant, (schedule, _) = load_plant(folder), timed_schedule(folder, time_limit=arguments.seconds)
        rng = Random(1)
        # New lines are like those on the books.
        lines = rng.choices(plant.orders, k=arguments.questions)
        promises, promising = timed([partial(promise, plant, schedule, r.item, r.quantity) for r in lines])
        positions = rng.choices(range(len(schedule.plans)), k=arguments.questions)
        _, trying = timed([partial(try_firings, plant, schedule, drop=[n]) for n in positions])
        free = sum(answer.completes is not None for answer in promises)
        priced = sum(answer.completes is None and bool(answer.earlier) for answer in promises)
        print_row([folder.name, str(len(lines)), str(free), str(priced), promising, trying])


if __name__ == "__main__":
    main()
