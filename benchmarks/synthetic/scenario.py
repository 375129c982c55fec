"""A synthetic plant for `schedule`, as rows that can be written in the clean form."""

import csv
from datetime import date
from pathlib import Path
from typing import NamedTuple

from benchmarks.synthetic.catalogue import Rows
from kilnsolver import Plant

MONTH_DAYS = 37
"""A week in which the plant gets into its stride, and the thirty days that count."""


class Scenario(NamedTuple):
    """A plant's tables. A month's orders have the further column `placed`, the day on which each comes in."""

    tables: dict[str, Rows]

    def plant(self) -> Plant:
        return Plant.model_validate(self.tables)

    def placed(self) -> dict[str, date]:
        return {row["order"]: row["placed"] for row in self.tables["orders"]}

    def write(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        for name, rows in self.tables.items():
            with (folder / f"{name}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
