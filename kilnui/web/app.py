"""The application: its routes, its guard, and how errors become answers."""

import logging

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.requests import ClientDisconnect

from kilnsolver.errors import InputError, KilnError
from kilnui.web import api, pages
from kilnui.web.answers import VERSION, page, refusal
from kilnui.web.forms.uploads import upload_limit
from kilnui.web.guard import Guard
from kilnui.web.outputs import Outputs
from kilnui.web.questions import warm_up_soon
from kilnui.web.visitor import Nameless
from tasks.client import Client, ServerError, UnknownJob
from workers.service import check_exposure


def create_app(client: Client) -> FastAPI:
    settings = client.settings
    check_exposure(settings)
    app = FastAPI(
        title="kilnsolver",
        version=VERSION,
        summary="Schedule a plant, fetch its plans, and record what was fired.",
        # FastAPI's own pages load their scripts from other hosts, so /docs is one of ours.
        docs_url=None,
        redoc_url=None,
    )
    app.state.client = client
    app.state.outputs = Outputs(client)
    if settings.plant:
        warm_up_soon()
    for router in api.ROUTERS:
        app.include_router(router)
    for router in pages.ROUTERS:
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[("kilnui.web", "static")]))
    for kind in (KilnError, OSError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _explain)
    # The guard refuses by the stated length. This counts the bytes of an upload that states none.
    app.add_middleware(RequestBodyLimitMiddleware, max_body_size=upload_limit(settings))
    app.add_middleware(Guard, settings=settings)
    return app


def _explain(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return refusal(request, error.status_code, [error.detail], error.headers)
        case RequestValidationError():
            return refusal(request, 422, [_fault(**fault) for fault in error.errors()])
        case ClientDisconnect():
            return refusal(request, 400, ["the upload was broken off"])
        case Nameless():
            return page(request, "name.html", status_code=422)
        case InputError():
            return refusal(request, 404 if isinstance(error, UnknownJob) else 422, error.messages)
        case _:
            logging.getLogger(__name__).error("%s %r failed: %s", request.method, request.url.path, error)
            return refusal(request, 503 if isinstance(error, ServerError) else 500, [str(error)])


def _fault(loc: tuple[str | int, ...], msg: str, **rest: object) -> str:
    """The place starts with the part of the request, which is needed only where it is all there is."""
    return f"{'.'.join(map(str, loc[1:] or loc))}: {msg}"
