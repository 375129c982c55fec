"""The pages. Each works without scripts; static/site.js adds dropping files and live progress."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from markupsafe import Markup
from starlette.datastructures import FormData

from kilnsolver.errors import InputError
from kilnsolver.files import example_plant, write_plant
from kilnsolver.options import DEFAULT_TIME_LIMIT, DEFAULT_WEIGHTS
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from kilnsolver.report import overview_stem
from kilnsolver.report.pages.plans import progress_chart
from kilnsolver.report.wording.words import ranges, words_in
from kilnui.web.answers import download, page
from kilnui.web.forms.submission import Jobs, Posted, Submission
from kilnui.web.forms.uploads import SUFFIXES
from kilnui.web.guard import upload_limit
from kilnui.web.outputs import position_of
from tasks.client import Client, ServerError, Status, UnknownJob

HISTORY = 30

router = APIRouter(include_in_schema=False)


@router.get("/")
def home(request: Request, client: Jobs) -> Response:
    return _home(request, client, FormData())


@router.post("/")
def submit(request: Request, form: Posted, client: Jobs, example: bool = False) -> Response:
    try:
        submission = Submission.parse(form)
        return _to_job(submission.try_example(client) if example else submission.submit(client))
    except InputError as error:
        return _home(request, client, form, error.messages)


@router.get("/example.xlsx")
def example_workbook() -> Response:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "example.xlsx"
        write_plant(example_plant(), path)
        return download(path.name, path.read_bytes())


@router.get("/jobs/{job_id}")
def job(request: Request, job_id: str, client: Jobs) -> Response:
    status = client.status(job_id)
    return _page("jobs/job.html", request, client, job=status, chart=_chart(client, status))


@router.post("/jobs/{job_id}/cancel")
def cancel(job_id: str, client: Jobs) -> Response:
    return _to_job(client.cancel(job_id).id)


@router.post("/jobs/{job_id}/approve/{stem}")
def approve(job_id: str, stem: str, client: Jobs, undo: bool = False) -> Response:
    position = position_of(client.status(job_id), stem)
    client.approve(job_id, stem, undo=undo)
    return _to_job(job_id, f"#plan-{position}")


@router.get("/jobs/{job_id}/replan/{stem}")
def replan_form(request: Request, job_id: str, stem: str, client: Jobs) -> Response:
    return _replan_page(request, client, job_id, stem)


@router.post("/jobs/{job_id}/replan/{stem}")
def replan(request: Request, job_id: str, stem: str, form: Posted, client: Jobs) -> Response:
    position = position_of(client.status(job_id), stem)
    try:
        return _to_job(Submission.parse(form).replan(client, job_id, position))
    except InputError as error:
        return _replan_page(request, client, job_id, stem, form, error.messages)


@router.get("/docs")
def api_reference(request: Request, client: Jobs) -> Response:
    return _page("api.html", request, client, spec=request.app.openapi())


def _to_job(job_id: str, fragment: str = "") -> Response:
    return RedirectResponse(f"/jobs/{job_id}{fragment}", 303)


def _page(
    template: str, request: Request, client: Client, errors: Sequence[str] = (), **context: Any
) -> Response:
    settings = client.settings
    return page(
        template,
        422 if errors else 200,
        errors=errors,
        settings=settings,
        zone=settings.zone,
        flower=request.base_url.replace(scheme="http", port=settings.flower_port),
        upload={"accept": ",".join(SUFFIXES), "limit": upload_limit(settings)},
        defaults={"weights": DEFAULT_WEIGHTS, "seconds": DEFAULT_TIME_LIMIT},
        # The name depends on nothing but each firing's name and start.
        overview=lambda status: overview_stem(cast(Sequence[Plan], status.plans)),
        **context,
    )


def _home(request: Request, client: Client, form: FormData, errors: Sequence[str] = ()) -> Response:
    try:
        service = {"jobs": client.jobs(HISTORY), "next_run": client.next_run(), "workers": client.workers()}
        outage = None
    except ServerError as error:
        # The last night's plans are files, so the crew can still have them.
        service, outage = {"jobs": [], "next_run": None, "workers": 0}, str(error)
    night = client.latest_nightly()
    return _page("home.html", request, client, errors, form=form, night=night, outage=outage, **service)


def _chart(client: Client, status: Status) -> Markup:
    """The search that is running, or else the last one."""
    say = words_in("en")
    if status.firing:
        progress = client.progress(status.id)
        return progress_chart(progress.history, progress.bound, say) if progress else Markup()
    plan = client.plan(status.id, status.plans[-1].stem) if status.plans else None
    return progress_chart(plan.search.history, plan.bound, say) if plan and plan.search else Markup()


def _replan_page(
    request: Request,
    client: Client,
    job_id: str,
    stem: str,
    form: FormData | None = None,
    errors: Sequence[str] = (),
) -> Response:
    status = client.status(job_id)
    position = position_of(status, stem)
    plan = client.plan(job_id, stem)
    plant: Plant | None = None
    with suppress(UnknownJob):
        # A night's plans outlive its copy of the plant. The form then asks for files.
        plant = client.plant(job_id)
    return _page(
        "jobs/replan.html",
        request,
        client,
        errors,
        job=status,
        plan=plan,
        position=position,
        form=_as_planned(plan) if form is None else form,
        has_plant=plant is not None,
        orders=sorted({line.order for line in plant.orders}) if plant else [],
        pieces=sorted(plan.loaded),
    )


def _as_planned(plan: Plan) -> FormData:
    fixed = plan.restrictions
    return FormData(
        [
            ("objective", plan.objective),
            ("lock_cars", ranges(fixed.locked_cars)),
            *(("weights", f"{share:.6g}") for share in plan.weights.model_dump().values()),
            *(("require", order) for order in fixed.required_orders),
            *(("exclude", piece) for piece in fixed.excluded_pieces),
        ]
    )
