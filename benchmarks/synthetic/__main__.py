import argparse
from pathlib import Path

from benchmarks.synthetic import FORTNIGHTS, KINDS, MONTHS, make_plant, make_scenario
from kilnsolver.files import write_plant

parser = argparse.ArgumentParser(description="Write a synthetic plant.")
parser.add_argument("kind", choices=[*KINDS, *FORTNIGHTS, *MONTHS])
parser.add_argument("folder", type=Path)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--scale", type=int, default=1, help="times the cars and the order lines")
parser.add_argument("--load", type=float, help="the room that the orders need, as a share of the kilns'")
arguments = parser.parse_args()
if arguments.scale < 1 or (arguments.load is not None and not 0 < arguments.load < 100):
    parser.error("the scale must be at least 1, and the load between 0 and 100")
if arguments.kind not in KINDS:
    make_scenario(arguments.kind, arguments.seed, arguments.scale, arguments.load).write(arguments.folder)
elif arguments.load is not None:
    parser.error(f"{arguments.kind} is a plant for single firings, which has no load")
else:
    write_plant(make_plant(arguments.kind, arguments.seed, arguments.scale), arguments.folder)
