"""What crossover and migration add: the same plant, seeds and time, with one turned off.

Each row sets a variant beside the whole search by a paired t test over the seeds. A positive difference
means that the variant costs more.
"""

from typing import Any

import numpy as np

from benchmarks.cases import print_header, print_row
from benchmarks.schedule.runs import parser_for, plant_folder, start_up, timed_schedule
from kilnsolver.experiment.statistics import paired

WHOLE = "everything"
VARIANTS: dict[str, dict[str, Any]] = {
    WHOLE: {},
    "no crossover": {"crossover": False},
    "no migration": {"migration": False},
}


def beside(costs: np.ndarray, whole: np.ndarray) -> list[str]:
    difference = paired(costs, whole)
    return [
        f"{difference.mean:+,.0f} ± {difference.margin:,.0f}",
        f"{(costs > whole).sum()} / {(costs == whole).sum()} / {(costs < whole).sum()}",
        f"{difference.p:.2g}",
    ]


def main() -> None:
    parser = parser_for(__doc__, ["rush", "palette"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--islands", type=int, default=4)
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    if arguments.seeds < 2:
        parser.error("a paired test needs at least two seeds")
    start_up()
    common = {"time_limit": arguments.seconds, "islands": arguments.islands, "gap": 0}
    setting = f"{arguments.seconds:g} s, {arguments.islands} islands"
    print_header(["plant", "setting", "search", "mean cost", "difference, 95%", "worse / same / better", "p"])
    for name in arguments.plants:
        with plant_folder(name) as folder:
            # Seed by seed, so that a drift in the machine's speed touches all variants alike.
            by_seed = [
                [
                    timed_schedule(folder, seed=seed, **common, **off).schedule.cost
                    for off in VARIANTS.values()
                ]
                for seed in range(1, arguments.seeds + 1)
            ]
        costs = dict(zip(VARIANTS, np.array(by_seed, np.float64).T, strict=True))
        for variant, own in costs.items():
            test = ["", "", ""] if variant == WHOLE else beside(own, costs[WHOLE])
            print_row([folder.name, setting, variant, f"{own.mean():,.0f}", *test])


if __name__ == "__main__":
    main()
