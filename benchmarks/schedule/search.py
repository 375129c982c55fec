"""The schedule beside loading by due date, HiGHS and CP-SAT: one side at a time, each for the same time.

Our time includes reading the plant, the bound and the check. The peers' starts once their model is built,
and that model is easier than the real problem: see `peer`. MB is the peak memory of each side's process.
"""

from math import inf
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks.cases import in_new_process, peak_megabytes, print_header, print_row
from benchmarks.schedule.peer.model import PeerModel
from benchmarks.schedule.runs import parser_for, plant_folder, start_up, timed_schedule
from benchmarks.solvers import PEERS
from benchmarks.synthetic import FIRST_DAY
from kilnsolver import load_plant
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.lateness import Punctuality

SECONDS = 10
LONGER = {"works": 60, "process": 30, "site": 60}
"""The seconds for the large plants, by the name of their kind or folder."""


class Peer(NamedTuple):
    cost: float
    bound: float
    megabytes: float


def run_ours(folder: Path, seconds: float, seeds: int) -> list[str]:
    """The cells from the cost of loading by due date to our peak memory. Each is a median."""
    from kilnsolver.scheduling.due_date import due_date_schedule

    start_up()
    plant, figures = load_plant(folder), []
    for seed in range(1, seeds + 1):
        found, took = timed_schedule(folder, time_limit=seconds, seed=seed)
        figures.append(
            (found.cost, Punctuality.of(plant, found, found).late, found.bound or 0, found.gap or 0, took)
        )
    cost, late, bound, gap, took = map(median, zip(*figures, strict=True))
    simple = due_date_schedule(plant, ScheduleOptions(date=FIRST_DAY, spares=0))
    return [
        f"{simple.cost:,} ({Punctuality.of(plant, simple, simple).late})",
        f"{cost:,.0f} ({late:.0f})",
        f"{bound:,.0f}",
        f"{gap:.1%}",
        f"{took:.1f}",
        f"{peak_megabytes():.0f}",
    ]


def run_peer(solver: str, folder: Path, seconds: float) -> Peer:
    model, saved = PeerModel(load_plant(folder), FIRST_DAY, ScheduleOptions().days), list[float]()
    most = PEERS[solver](model.programme.arrays(), seconds, saved.append)
    return Peer(model.worst - max(saved, default=-inf), max(0.0, model.worst - most), peak_megabytes())


def main() -> None:
    parser = parser_for(__doc__, ["rush", "palette", *LONGER])
    parser.add_argument(
        "--seconds", type=float, help=f"{SECONDS}, or up to {max(LONGER.values())} for {', '.join(LONGER)}"
    )
    parser.add_argument("--peer-seconds", type=float, help="the same as ours; 0 leaves the peers out")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    peers = [] if arguments.peer_seconds == 0 else list(PEERS)
    ours = ["by due date (late lines)", "kilnsolver (late lines)", "its bound", "gap", "took, s", "MB"]
    theirs = [name for peer in peers for name in (f"{peer}, relaxed (bound)", "MB")]
    print_header(["plant", "lines", "limit, s", *ours, *theirs])
    for name in arguments.plants:
        with plant_folder(name) as folder:
            plant = load_plant(folder)
            seconds = arguments.seconds or LONGER.get(folder.name, SECONDS)
            cells = in_new_process(run_ours, folder, seconds, arguments.seeds)
            for peer in peers:
                cost, bound, megabytes = in_new_process(
                    run_peer, peer, folder, arguments.peer_seconds or seconds
                )
                cells.append(f"{cost:,.0f} ({bound:,.0f})" if cost < inf else "none found")
                cells.append(f"{megabytes:.0f}")
            print_row([folder.name, f"{len(plant.lines):,}", f"{seconds:g}", *cells])


if __name__ == "__main__":
    main()
