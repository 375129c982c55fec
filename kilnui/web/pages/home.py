"""Home: today's work."""

from fastapi import APIRouter, Request, Response
from starlette.datastructures import FormData

from kilnui.web.answers import page
from kilnui.web.forms.posted import Jobs
from kilnui.web.pages.new import DEFAULTS
from tasks.client import ServerError

LATEST_JOBS = 5

router = APIRouter()


@router.get("/")
def home(request: Request, client: Jobs) -> Response:
    try:
        service = {
            "jobs": client.jobs(LATEST_JOBS),
            "next_run": client.next_run(),
            "workers": client.workers(),
        }
        outage = None
    except ServerError as error:
        # The last night's plans are files, so the crew can still have them.
        service, outage = {"jobs": [], "next_run": None, "workers": 0}, str(error)
    night = client.latest_nightly()
    return page(
        request, "home.html", form=FormData(), defaults=DEFAULTS, night=night, outage=outage, **service
    )
