"""What each part of the search adds: the same firings with one part turned off at a time."""

from pathlib import Path
from random import Random
from statistics import mean
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.cases import SETTINGS, percent_short, print_header, print_row, run_ours
from benchmarks.synthetic import make_plant
from kilnsolver import Plant
from kilnsolver.files import write_plant

SECONDS = 2
VARIANTS: dict[str, dict[str, Any]] = {
    "everything": {},
    "no crossover": {"memetic": {"crossover": False}},
    "no migration": {"migration": False},
    "no relaxation": {"relaxation": False},
    "no local search": {"memetic": {"local_search": False}},
}


def heavy_plant(cars: int, limits: range, seed: int) -> Plant:
    """Cars that take two or three heavy one-off pieces each, so that packing is the hard part."""
    rng, base = Random(seed), {"width_mm": 1000, "depth_mm": 1000}
    groups = [
        {"kiln": "K", "car_type": "C", "count": 1, "max_weight_kg": rng.choice(limits)} for _ in range(cars)
    ]
    weights = [rng.randint(100, 1000) for _ in range(4 * cars)]
    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "max_volume_m3": 2 * cars}],
            "cars": groups,
            "compartments": [
                {"car_type": "C", "compartment": str(n), **base, "height_mm": 2000} for n in range(8)
            ],
            "pieces": [
                {
                    "piece": f"P{n}",
                    **base,
                    "height_mm": kg + rng.randint(50, 150),
                    "weight_kg": kg,
                    "pending": 1,
                }
                for n, kg in enumerate(weights)
            ],
            "firings": [{"firing": "F1", "kiln": "K", "start": "2027-03-01 06:00"}],
        }
    )


def main() -> None:
    by_volume = {"weights": (0, 1, 0)}
    cases = {
        "factory, fill": (make_plant("factory"), SETTINGS["fill"]),
        "tight, orders": (make_plant("tight"), SETTINGS["orders"]),
        "workshop, paper": (make_plant("workshop"), SETTINGS["paper"]),
        "heavy, 40 like cars": (heavy_plant(40, range(1000, 1001), 1), by_volume),
        "heavy, 60 unlike cars": (heavy_plant(60, range(800, 1200), 2), by_volume),
    }
    print_header(["plant", *VARIANTS])
    for name, (plant, setting) in cases.items():
        with TemporaryDirectory() as scratch:
            write_plant(plant, folder := Path(scratch, "plant"))
            common = setting | {"time_limit": SECONDS, "gap": 0}
            variants = [run_ours(folder, common | variant)[0] for variant in VARIANTS.values()]
        bound = min(run.bound for runs in variants for run in runs)
        print_row(
            [name, *(f"{mean(percent_short(run.score, bound) for run in runs):.3f}%" for runs in variants)]
        )


if __name__ == "__main__":
    main()
