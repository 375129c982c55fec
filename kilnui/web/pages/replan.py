"""Replanning one firing, once something has changed."""

from collections.abc import Sequence
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from kilnsolver.errors import InputError
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from kilnsolver.report.wording.words import ranges
from kilnui.web.answers import go_to, page
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import PlanSubmission
from kilnui.web.outputs import firing_linked, firings_of
from kilnui.web.pages.new import DEFAULTS
from kilnui.web.visitor import words_for
from tasks.client import Client, Status, UnknownJob

router = APIRouter()


@router.get("/jobs/{job_id}/replan/{stem:path}")
def replan_form(request: Request, job_id: str, stem: str, client: Jobs) -> Response:
    return _form(request, client, job_id, stem)


@router.post("/jobs/{job_id}/replan/{stem:path}")
def replan(request: Request, job_id: str, stem: str, form: Posted, client: Jobs) -> Response:
    plan = firing_linked(client.status(job_id), stem)
    name = words_for(request)("replan.name", firing=plan.firing)
    try:
        return go_to(f"/jobs/{PlanSubmission.parse(form).replan(client, job_id, plan.stem, name)}")
    except InputError as error:
        return _form(request, client, job_id, stem, form, error.messages)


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
    return page(
        request,
        "jobs/replan.html",
        errors,
        job=status,
        plan=plan,
        first=planned == firings_of(status)[0],
        form=_as_planned(plan, status) if form is None else form,
        defaults=DEFAULTS,
        has_plant=plant is not None,
        orders=sorted({line.order for line in plant.orders}) if plant else [],
        pieces=sorted(plan.loaded),
    )


def _as_planned(plan: Plan, status: Status) -> FormData:
    fixed = plan.restrictions
    return FormData(
        [
            ("objective", plan.objective),
            ("language", status.language),
            ("reload", "needed" if status.schedule else "all"),
            ("lock_cars", ranges(fixed.locked_cars)),
            *(("weights", f"{share:.6g}") for share in plan.weights.model_dump().values()),
            *(("require", order) for order in fixed.required_orders),
            *(("exclude", piece) for piece in fixed.excluded_pieces),
        ]
    )
