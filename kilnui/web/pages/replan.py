"""Replanning one firing, once something has changed."""

from collections.abc import Sequence
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from kilnsolver.errors import InputError, KilnError
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from kilnsolver.report.wording.words import ranges
from kilnui.web.answers import go_to, page
from kilnui.web.firings import firing_linked, firings_of
from kilnui.web.forms.posted import Daily, Jobs, Posted, key_of
from kilnui.web.forms.replanning import broken_of
from kilnui.web.forms.submission import PlanSubmission
from kilnui.web.pages.new import DEFAULTS
from kilnui.web.visitor import signature, words_for
from tasks.client import Client, Status, UnknownJob
from tasks.daily import Books

router = APIRouter()


@router.get("/jobs/{job_id}/replan/{stem:path}")
def replan_form(request: Request, job_id: str, stem: str, client: Jobs) -> Response:
    return _form(request, client, job_id, stem)


@router.post("/jobs/{job_id}/replan/{stem:path}")
def replan(request: Request, job_id: str, stem: str, form: Posted, client: Jobs, books: Daily) -> Response:
    plan = firing_linked(client.status(job_id), stem)
    name = words_for(request)("replan.name", firing=plan.firing)
    try:
        submission = PlanSubmission.parse(form, ignore=("record", "by", "key"))
        by = signature(request, form.get("by")) if submission.broken and "record" in form else None
        new_job = submission.replan(client, job_id, plan.stem, name)
        try:
            if by:
                broken = broken_of(client.plan(job_id, plan.stem), submission.broken)
                books.breakage(*broken, by=by, key=key_of(form))
        except KilnError:
            client.cancel(new_job)
            raise
    except InputError as error:
        return _form(request, client, job_id, stem, form, error.messages)
    return go_to(request, f"/jobs/{new_job}")


def _form(
    request: Request,
    client: Client,
    job_id: str,
    stem: str,
    form: FormData | None = None,
    errors: Sequence[str] = (),
) -> Response:
    status = client.status(job_id)
    planned = firing_linked(status, stem)
    plan = client.plan(job_id, planned.stem)
    plant: Plant | None = None
    with suppress(UnknownJob):
        # A night's plans outlive its copy of the plant. The form then asks for files.
        plant = client.plant(job_id)
    books = Books(client)
    in_books = books.counting(plan.firing, plan.start) is not None and books.plant() is not None
    return page(
        request,
        "jobs/replan.html",
        errors,
        job=status,
        plan=plan,
        first=planned == firings_of(status)[0],
        form=_as_planned(plan, status) if form is None else form,
        defaults=DEFAULTS,
        in_books=in_books,
        has_plant=plant is not None,
        orders=sorted({line.order for line in plant.orders}) if plant else [],
        pieces=sorted(plan.loaded),
    )


def _as_planned(plan: Plan, status: Status) -> FormData:
    fixed = plan.restrictions
    return FormData(
        [
            ("objective", plan.objective),
            ("record", "on"),
            ("language", status.language),
            ("reload", "needed" if status.schedule else "all"),
            ("lock_cars", ranges(fixed.locked_cars)),
            *(("weights", f"{share:.6g}") for share in plan.weights.model_dump().values()),
            *(("require", order) for order in fixed.required_orders),
            *(("exclude", piece) for piece in fixed.excluded_pieces),
        ]
    )
