"""A posted form, from the page or from a program, and the job that it asks for."""

import datetime
from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import Any

from pydantic import Field, field_validator

from config.settings import Language
from kilnsolver.errors import InputError
from kilnsolver.files import example_plant
from kilnsolver.options import AlgorithmName, Options
from kilnsolver.plan.chain import after
from kilnsolver.plan.model import Objective, Plan
from kilnsolver.plant.model import Plant
from kilnui.cli.request import options_from, parse_cars
from kilnui.web.forms.posted import Form, Upload
from kilnui.web.forms.uploads import plan_in, plant_in, safe_name
from tasks.client import Client


class Submission(Form):
    """The fields of `POST /api/jobs`. `Options` checks the ranges, and holds the defaults."""

    repeatable = ("files", "weights", "require", "exclude", "broken")

    files: list[Upload] = Field(default_factory=list)
    """The plant: one workbook, one JSON file or a file per table, with mapping.toml if it has one."""
    name: str | None = None
    """What the job history calls it. The name of the upload by default."""
    firing: str | None = None
    """Plan only this firing, on the plant as its files give it."""
    date: datetime.date | None = None
    """The day, for a plant without firings. Today by default."""
    objective: Objective | None = None
    """orders by default."""
    weights: str | None = None
    """Of demand, volume and weight, such as 1,1,1."""
    time_limit: float | None = None
    """Seconds per firing. 10 by default."""
    generations: int | None = None
    """Per island. Without a time limit, the seed then decides the plan."""
    gap: float | None = None
    """Stop once the proven gap is at most this. 0.0001 by default."""
    islands: int | None = None
    """Populations that evolve side by side. 4 by default."""
    seed: int | None = None
    """Of the random numbers. 1 by default."""
    algorithm: AlgorithmName | None = None
    """memetic by default."""
    relaxation: bool | None = None
    """Whether the relaxation guides the search. It does by default."""
    language: Language | None = None
    """Of the reports. The service's setting by default, or for a replan its job's."""
    previous: Upload | None = None
    """An earlier plan's JSON file: replan its firing, and move as little as pays."""
    lock_cars: str | None = None
    """When replanning, the cars that stay as they are, such as 1-8,12."""
    require: list[str] | None = None
    """Orders that must ship in full. Repeat the field for each."""
    exclude: list[str] | None = None
    """Pieces to keep out. Repeat the field for each."""
    broken: list[str] = Field(default_factory=list)
    """Pieces that are no longer pending, although the plant says so. Repeat the field for each one."""

    @field_validator("weights", mode="before")
    @classmethod
    def _join(cls, boxes: Any) -> Any:
        # The page has a box for each of the three.
        return (
            ",".join(boxes) if isinstance(boxes, list) and all(isinstance(b, str) for b in boxes) else boxes
        )

    def submit(self, client: Client) -> str:
        if not self.files:
            raise InputError("files: give the plant, as a workbook, a JSON file or one CSV file per table")
        options = self._options(client, plan_in(self.previous) if self.previous else None)
        names = sorted(map(safe_name, self.files))
        name = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
        reading = plant_in(self.files)
        return self._queue(client, reading.plant, options, name, reading.warnings)

    def try_example(self, client: Client) -> str:
        return self._queue(client, example_plant(), self._options(client, None), "Example plant")

    def replan(self, client: Client, job_id: str, position: int) -> str:
        """Without files, the plant is the job's own, as its earlier firings leave it."""
        plans = client.plans(job_id)[: position + 1]
        options, name = self._options(client, plans[-1]), f"Replan of {plans[-1].firing}"
        self.language = self.language or client.status(job_id).language
        if self.files:
            reading = plant_in(self.files)
            return self._queue(client, reading.plant, options, name, reading.warnings)
        return self._queue(client, reduce(after, plans[:-1], client.plant(job_id)), options, name)

    def _options(self, client: Client, previous: Plan | None) -> Options:
        values = {name: value for name, value in self if name in Options.model_fields}
        values["previous"] = previous
        values["lock_cars"] = None if self.lock_cars is None else parse_cars(self.lock_cars)
        given = {name: value for name, value in values.items() if value is not None}
        return options_from(given, datetime.datetime.now(client.settings.zone).date())

    def _queue(
        self, client: Client, plant: Plant, options: Options, name: str, warnings: Sequence[str] = ()
    ) -> str:
        plant = _without(plant, Counter(self.broken))
        return client.submit(plant, options, self.name or name, language=self.language, warnings=warnings)


def _without(plant: Plant, broken: Counter[str]) -> Plant:
    for code, count in broken.items():
        if code not in plant.piece_by_code:
            raise InputError(f"field broken: the plant has no piece {code}")
        if count > (pending := plant.piece_by_code[code].pending):
            raise InputError(f"field broken: {code} is named {count} times, but {pending} are pending")
    pieces = (
        row.model_copy(update={"pending": row.pending - broken[row.piece]}) if row.piece in broken else row
        for row in plant.pieces
    )
    return plant.replace(pieces=tuple(pieces))
