"""How the supervisor starts a part: `python -m workers PART`, with the settings in the environment."""

import argparse
from pkgutil import resolve_name

from config.settings import Settings
from workers.logs import start_logging

_PARTS = {
    "worker": "workers.worker:run_worker",
    "scheduler": "workers.scheduler:run_scheduler",
    "flower": "workers.monitor:run_flower",
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m workers", description=__doc__)
    parser.add_argument("part", choices=_PARTS)
    parser.add_argument("--quiet", action="store_true")
    parser.add_argument("algorithms", nargs="*", help="for a worker: those to load before the fork")
    given = parser.parse_intermixed_args()
    settings = Settings.load()
    start_logging(given.part, settings, given.quiet)
    run = resolve_name(_PARTS[given.part])
    return int(run(settings, given.algorithms) if given.algorithms else run(settings))


if __name__ == "__main__":
    raise SystemExit(main())
