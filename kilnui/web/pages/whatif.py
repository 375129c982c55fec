"""When can we deliver, and what would a firing more or less do? Both only ask, so both are links."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import Field, NaiveDatetime
from starlette.datastructures import FormData

from kilnsolver.errors import InputError
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.wording.words import Words
from kilnsolver.whatif.trials import Trial, extra_firing
from kilnui.web.answers import page
from kilnui.web.forms.posted import Form, Jobs
from kilnui.web.questions import Subject, subject_of
from kilnui.web.visitor import words_for
from tasks.client import Client

router = APIRouter()

_NOT_ASKED = ("job", "language")


class NewLine(Form):
    item: str
    quantity: int


class Changes(Form):
    repeatable = ("drop",)

    drop: list[int] = Field(default_factory=list)
    kiln: str = ""
    start: NaiveDatetime | None = None
    hours: float | None = None
    seen: str | None = None
    """The job whose firings the page listed, since `drop` holds positions among them."""


@router.get("/promise")
def promise(request: Request, client: Jobs, job: str | None = None) -> Response:
    asked, answer = FormData([*request.query_params.multi_items()]), None
    errors: tuple[str, ...] = ()
    if (subject := subject_of(client, job)) is None:
        return page(request, "whatif/promise.html", job=None, answer=None)
    if "item" in asked:
        try:
            line = NewLine.parse(asked, ignore=_NOT_ASKED)
            answer = subject.promise(line.item.strip(), line.quantity)
        except InputError as error:
            errors = error.messages
    plant = subject.plant
    items = {row.item: row.name for row in plant.assemblies} | {row.piece: row.name for row in plant.pieces}
    items = {code: items.get(code, "") for code in sorted(plant.stock)}
    return page(request, "whatif/promise.html", errors, **_shown(client, subject, asked, answer), items=items)


@router.get("/trial")
def trial(request: Request, client: Jobs, job: str | None = None) -> Response:
    asked, answer = FormData([*request.query_params.multi_items()]), None
    errors: tuple[str, ...] = ()
    if (subject := subject_of(client, job)) is None:
        return page(request, "whatif/trial.html", job=None, answer=None)
    say, schedule = words_for(request), subject.schedule
    if asked.get("seen", subject.job) != subject.job:
        asked, errors = FormData(), (say("whatif.newer"),)
    elif any(name not in _NOT_ASKED for name in asked):
        try:
            answer = _tried(subject, Changes.parse(asked, ignore=_NOT_ASKED), say)
        except InputError as error:
            errors = error.messages
    return page(
        request,
        "whatif/trial.html",
        errors,
        **_shown(client, subject, asked, answer),
        firings=[(n, plan) for n, plan in enumerate(schedule.plans) if n not in schedule.kept],
        spare=set(ScheduleReport(subject.plant, schedule).droppable),
        kilns=[row.kiln for row in subject.plant.kilns],
        hours=schedule.plans[-1].hours,
    )


def _tried(subject: Subject, changes: Changes, say: Words) -> Trial:
    add = [extra_firing(changes.kiln, changes.start, changes.hours)] if changes.start else []
    if not add and not changes.drop:
        raise InputError(say("trial.nothing"))
    return subject.trial(add, changes.drop)


def _shown(client: Client, subject: Subject, asked: FormData, answer: object) -> dict[str, Any]:
    return {"job": client.status(subject.job), "asked": asked, "answer": answer}
