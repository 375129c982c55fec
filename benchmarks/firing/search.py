"""kilnsolver against HiGHS and CP-SAT on firing F1, one side at a time, on an otherwise idle machine.

Prints a Markdown table, and plots gap against time.
"""

import argparse
from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.cases import SETTINGS, Run, in_new_process, percent_short, print_header, print_row, run_ours
from benchmarks.firing.peers import run_peer
from benchmarks.solvers import PEERS
from benchmarks.synthetic import KINDS, make_plant
from kilnsolver import Options
from kilnsolver.files import write_plant

SECONDS = 2
GROUP_SECONDS = 20
PEER_SECONDS = 40
NEAR = 0.0001
PLOTTED = ("factory", "tight", "mixed")


class Result(NamedTuple):
    ours: list[Run]
    megabytes: float
    peers: dict[str, Run]

    @property
    def bound(self) -> float:
        """The lowest that any side proved."""
        return min(run.bound for run in (*self.ours, *self.peers.values()))


def measure(folder: Path, setting: str) -> Result:
    limit = GROUP_SECONDS if folder.name == "group" else SECONDS
    ours, megabytes = in_new_process(run_ours, folder, SETTINGS[setting] | {"time_limit": limit})
    options = Options(**SETTINGS[setting])
    return Result(
        ours, megabytes, {p: in_new_process(run_peer, p, folder, options, PEER_SECONDS) for p in PEERS}
    )


def cells(result: Result) -> list[str]:
    def outcome(runs: list[Run]) -> str:
        if not any(run.score for run in runs):
            return "no plan"
        short = median(percent_short(run.score, result.bound) for run in runs)
        return f"{short:.3f}% in {median(run.seconds for run in runs):.1f} s"

    near = result.bound * (1 - NEAR)
    ours, highs = median(run.seconds_to(near) for run in result.ours), result.peers["HiGHS"].seconds_to(near)
    return [
        outcome(result.ours),
        f"{median(percent_short(run.score, run.bound) for run in result.ours):.3f}%",
        f"{result.megabytes:.0f}",
        *(outcome([run]) for run in result.peers.values()),
        f"{highs / ours:.1f}" if max(ours, highs) < inf else "",
    ]


def plot(results: dict[tuple[str, str], Result], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((10, 8), layout="constrained")
    grid = figure.subplots(len(PLOTTED), len(SETTINGS), sharex=True, sharey=True)
    for kind, row in zip(PLOTTED, grid, strict=True):
        for setting, axes in zip(SETTINGS, row, strict=True):
            axes.set(
                title=f"{kind}, {setting}", xscale="log", yscale="log", xlim=(0.1, 50), ylim=(0.0007, 150)
            )
            axes.grid(alpha=0.3)
            if result := results.get((kind, setting)):
                typical = sorted(result.ours, key=lambda run: run.score)[len(result.ours) // 2]
                for name, run in {"kilnsolver": typical, **result.peers}.items():
                    points = [*run.trace, (run.seconds, run.score)]
                    gaps = [max(0.001, percent_short(score, result.bound)) for _, score in points]
                    axes.step([s for s, _ in points], gaps, "o-", where="post", markevery=[-1], label=name)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.supxlabel("seconds")
    figure.supylabel("% short of the bound (floor: 0.001)")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "plants", nargs="*", default=["workshop", *PLOTTED, "group"], help="kinds or plant folders"
    )
    parser.add_argument("--plot", type=Path, default=Path("docs/gap-against-time.png"))
    arguments = parser.parse_args()
    print_header(["plant", "setting", "kilnsolver", "gap it reports", "MB", *PEERS, "speed-up to 0.01%"])
    results = {}
    with TemporaryDirectory() as scratch:
        for name in arguments.plants:
            folder = Path(scratch, name) if name in KINDS else Path(name)
            if name in KINDS:
                write_plant(make_plant(name), folder)
            for setting in SETTINGS:
                results[folder.name, setting] = result = measure(folder, setting)
                print_row([folder.name, setting, *cells(result)])
    plot(results, arguments.plot)


if __name__ == "__main__":
    main()
