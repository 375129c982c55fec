"""A posted form, from the page or from a program, and the job that it asks for."""

import datetime
from typing import Any, Literal

from pydantic import Field, field_validator
from starlette.datastructures import FormData

from config.settings import Language
from kilnsolver.errors import InputError
from kilnsolver.files import example_plant
from kilnsolver.options import AlgorithmName, Options, ScheduleOptions
from kilnsolver.plan.model import Objective, Plan
from kilnsolver.plant.model import Plant
from kilnui.cli.request import options_from, parse_cars
from kilnui.web.forms.posted import Form, Upload
from kilnui.web.forms.replanning import as_found, later_plans, undisturbed_cars, without_broken
from kilnui.web.forms.uploads import plan_in, plant_in, safe_name, schedule_in
from tasks.client import Client
from tasks.clock import plant_time


class Submission(Form):
    """What schedules and plans share. The library's options check the ranges, and hold the defaults."""

    files: list[Upload] = Field(default_factory=list)
    """The plant: one workbook, one JSON file or a file per table, with mapping.toml if it has one."""
    name: str | None = None
    """What the list of jobs calls it. The name of the upload by default."""
    generations: int | None = None
    """Per island. Without a time limit, the seed then decides the result."""
    gap: float | None = None
    """Stop once the proven gap is at most this. 0.0001 by default."""
    islands: int | None = None
    """Populations that evolve side by side. 4 by default."""
    seed: int | None = None
    """Of the random numbers. 1 by default."""
    language: Language | None = None
    """Of the reports. The service's setting by default, or for a replan its job's."""

    def submit(self, client: Client) -> str:
        if not self.files:
            raise InputError("files: give the plant, as a workbook, a JSON file or one CSV file per table")
        options = self._options(client)
        names = sorted(map(safe_name, self.files))
        name = names[0] if len(names) == 1 else f"{names[0]} (+{len(names) - 1})"
        reading = plant_in(self.files, client.settings)
        return self._queue(client, reading.plant, options, name, warnings=reading.warnings)

    def try_example(self, client: Client, name: str) -> str:
        return self._queue(client, example_plant(_today(client)), self._options(client), name)

    def _options(self, client: Client) -> Options | ScheduleOptions:
        raise NotImplementedError

    def _given(self, kind: type[Options | ScheduleOptions], **parsed: object) -> dict[str, Any]:
        values = {name: value for name, value in self if name in kind.model_fields} | parsed
        return {name: value for name, value in values.items() if value is not None}

    def _corrected(self, plant: Plant, options: Options | ScheduleOptions) -> Plant:
        return plant

    def _queue(
        self, client: Client, plant: Plant, options: Options | ScheduleOptions, name: str, **more: Any
    ) -> str:
        return client.submit(
            self._corrected(plant, options), options, self.name or name, language=self.language, **more
        )


class ScheduleSubmission(Submission):
    """The fields of `POST /api/schedules`."""

    repeatable = ("files", "previous")

    date: datetime.date | None = None
    """The first day on which to fire or cast. Today by default."""
    days: int | None = None
    """How many days to schedule, from the day of the first firing. 14 by default."""
    time_limit: float | None = None
    """Seconds for the whole schedule. 30 by default."""
    spares: float | None = None
    """How many standard deviations of the rejects are allowed for, from 0 to 5."""
    cast_early: int | None = None
    """The days by which a body should be dry before its firing, from 0 to 30."""
    shelf_priority: float | None = None
    """The customer priority of a sale from the shelf, from 0 to 10."""
    previous: list[Upload] = Field(default_factory=list)
    """An earlier schedule to start from: as this API gives it, or its schedule.json and the plans' files."""

    def _options(self, client: Client) -> ScheduleOptions:
        given = self._given(ScheduleOptions, previous=schedule_in(self.previous) if self.previous else None)
        return ScheduleOptions.parse({"date": _today(client)} | given)


class PlanSubmission(Submission):
    """The fields of `POST /api/jobs`."""

    repeatable = ("files", "weights", "require", "exclude", "broken")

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
    algorithm: AlgorithmName | None = None
    """memetic by default."""
    relaxation: bool | None = None
    """Whether the relaxation guides the search. It does by default."""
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
    reload: Literal["needed", "all"] | None = None
    """Which cars a job's replan may change. By default, for a schedule, only those that lose a piece."""

    @field_validator("weights", mode="before")
    @classmethod
    def _join(cls, boxes: Any) -> Any:
        # The page has a box for each of the three.
        return (
            ",".join(boxes) if isinstance(boxes, list) and all(isinstance(b, str) for b in boxes) else boxes
        )

    def replan(self, client: Client, job_id: str, stem: str, name: str) -> str:
        """Without files, the plant is the job's own, as the firing finds it."""
        status, plan = client.status(job_id), client.plan(job_id, stem)
        self.language = self.language or status.language
        options = self._from(plan, client)
        reading = plant_in(self.files, client.settings) if self.files else None
        plant = reading.plant if reading else as_found(client, job_id, plan)
        # Alone, a firing would take the most urgent pieces from the schedule's other firings.
        reload = self.reload or ("needed" if status.schedule else "all")
        if reload == "needed" and not options.require:
            cars = undisturbed_cars(self._corrected(plant, options), plan, options.lock_cars, options.exclude)
            options = options.model_copy(update={"lock_cars": cars})
        warnings, later = reading.warnings if reading else (), later_plans(client, job_id, plan)
        return self._queue(client, plant, options, name, warnings=warnings, later=later)

    def _options(self, client: Client) -> Options:
        return self._from(plan_in(self.previous) if self.previous else None, client)

    def _from(self, previous: Plan | None, client: Client) -> Options:
        cars = None if self.lock_cars is None else parse_cars(self.lock_cars)
        return options_from(self._given(Options, previous=previous, lock_cars=cars), _today(client))

    def _corrected(self, plant: Plant, options: Options | ScheduleOptions) -> Plant:
        return without_broken(plant, options.previous if isinstance(options, Options) else None, self.broken)


def submission_in(form: FormData) -> Submission:
    """The page's form has the fields of both kinds, and `kind` says whose count."""
    planning = set(PlanSubmission.model_fields) - set(ScheduleSubmission.model_fields)
    if form.get("kind", "plans" if planning.intersection(form) else "schedule") == "plans":
        return PlanSubmission.parse(form, ignore={"kind", "days"})
    return ScheduleSubmission.parse(form, ignore={"kind", *planning})


def _today(client: Client) -> datetime.date:
    return plant_time(client.settings).date()
