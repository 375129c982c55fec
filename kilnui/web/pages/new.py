"""A new job from uploaded files, or from the example."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from kilnsolver.errors import InputError
from kilnsolver.files import example_plant
from kilnsolver.files.writing.workbook import workbook_of
from kilnsolver.options import DEFAULT_WEIGHTS, ScheduleOptions
from kilnui.web.answers import download, go_to, page
from kilnui.web.forms.kept_uploads import KeptUpload
from kilnui.web.forms.posted import Jobs, Posted
from kilnui.web.forms.submission import submission_in
from kilnui.web.forms.uploads import UnreadablePlant
from kilnui.web.visitor import words_for

DEFAULTS = {"weights": DEFAULT_WEIGHTS, "days": ScheduleOptions.model_fields["days"].default}

router = APIRouter()


@router.get("/new")
def new_job(request: Request) -> Response:
    return page(request, "jobs/new.html", form=FormData(), defaults=DEFAULTS)


@router.post("/")
@router.post("/new")
def submit(request: Request, form: Posted, client: Jobs, example: bool = False) -> Response:
    try:
        submission, name = submission_in(form), words_for(request)("new.example_name")
        job_id = submission.try_example(client, name) if example else submission.submit(client)
        return go_to(request, f"/jobs/{job_id}")
    except InputError as error:
        kept = None
        if isinstance(error, UnreadablePlant):
            with suppress(InputError, OSError):
                kept = KeptUpload.keep(form, client.settings)
        return page(request, "jobs/new.html", error.messages, form=form, defaults=DEFAULTS, kept=kept)


@router.get("/example.xlsx")
def example_workbook() -> Response:
    return download("example.xlsx", workbook_of(example_plant()))
