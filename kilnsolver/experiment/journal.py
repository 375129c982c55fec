"""Finished runs on disk, a line of JSON each, so that an experiment can resume."""

import json
from pathlib import Path

from kilnsolver.errors import InputError
from kilnsolver.experiment.run import Run

FORMAT = 1
FILE_NAME = "journal.jsonl"


class Journal:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.runs: dict[str, Run] = {}
        content = self.path.read_bytes() if self.path.exists() else b""
        self._torn = content[-1:] not in (b"", b"\n")
        for line in content.splitlines():
            try:
                entry = json.loads(line)
                if entry["format"] != FORMAT:
                    raise InputError(f"{self.path}: it was written by a later release of kilnsolver")
                self.runs[entry["key"]] = Run.model_validate(entry["run"])
            except (ValueError, KeyError, TypeError, RecursionError):
                # A crash cut this line short. Its run is simply made again.
                continue

    def add(self, key: str, run: Run) -> None:
        line = json.dumps({"format": FORMAT, "key": key, "run": run.model_dump()}, separators=(",", ":"))
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", encoding="ascii") as file:
            file.write("\n" * self._torn + line + "\n")
        self._torn = False
        self.runs[key] = run
