"""Questions to a schedule: a day to promise, and a firing more or less."""

from pydantic import NaiveDatetime
from starlette.exceptions import HTTPException

from kilnsolver.errors import InputError
from kilnsolver.whatif.promise import Promise
from kilnsolver.whatif.trials import Trial, extra_firing
from kilnui.web.api.routing import UNKNOWN, Body, api_router
from kilnui.web.firings import firing_in, firings_of
from kilnui.web.forms.posted import Jobs
from kilnui.web.questions import Subject, subject_of
from tasks.client import Client

router = api_router("/api")


class Question(Body):
    job: str | None = None
    """The job whose schedule is asked. The service's current one by default."""


class NewLine(Question):
    item: str
    quantity: int


class ExtraFiring(Body):
    kiln: str
    start: NaiveDatetime
    """By the plant's clock."""
    hours: float | None = None


class Changes(Question):
    add: tuple[ExtraFiring, ...] = ()
    drop: tuple[str, ...] = ()
    """Firings by name, or by `stem` where a name recurs."""


@router.post("/promises", responses=UNKNOWN)
def promise(line: NewLine, client: Jobs) -> Promise:
    """The earliest day found for a new order line, and what earlier days would cost. Nothing is changed."""
    return _subject(client, line).promise(line.item, line.quantity)


@router.post("/trials", responses=UNKNOWN)
def try_firings(changes: Changes, client: Jobs) -> Trial:
    """Which lines gain or lose with firings added or dropped. Nothing is changed."""
    if not changes.add and not changes.drop:
        raise InputError("give a firing to add or to drop")
    subject = _subject(client, changes)
    status = client.status(subject.job)
    drop = [firings_of(status).index(firing_in(status, name)) for name in changes.drop]
    return subject.trial([extra_firing(row.kiln, row.start, row.hours) for row in changes.add], drop)


def _subject(client: Client, question: Question) -> Subject:
    if subject := subject_of(client, question.job):
        return subject
    raise HTTPException(404, "the service has no current schedule: name a job that has one, in `job`")
