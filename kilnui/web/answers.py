"""Pages, downloads and refusals."""

from collections.abc import Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import PurePosixPath
from secrets import token_hex
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse, RedirectResponse
from pydantic import BaseModel

from kilnsolver.report.pages.templating import environment
from kilnui.web.forms.counts import box
from kilnui.web.forms.uploads import SUFFIXES, upload_limit
from kilnui.web.visitor import name_of, remember, words_for
from tasks.clock import plant_time

VERSION = version("kilnsolver")
_MEDIA_TYPES = {
    ".html": "text/html",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


class Refusal(BaseModel):
    """Every error has this form: one message per problem."""

    detail: list[str]


def page(
    request: Request,
    template: str,
    errors: Sequence[str] = (),
    status_code: int | None = None,
    **context: Any,
) -> Response:
    """A page in the visitor's language. One that shows `errors` in the input has status 422."""
    settings = request.app.state.client.settings
    shared = {
        "say": words_for(request),
        "errors": errors,
        "settings": settings,
        "local": partial(plant_time, settings),
        "visitor": name_of(request),
        "box": box,
        "new_key": token_hex,
        "version": VERSION,
        "request": request,
        "upload": {"accept": ",".join(SUFFIXES), "limit": upload_limit(settings)},
    }
    text = environment("kilnui.web").get_template(template).render(shared | context)
    response = HTMLResponse(text.encode(errors="replace"), status_code or (422 if errors else 200))
    remember(request, response)
    return response


def go_to(request: Request, path: str) -> Response:
    """The answer to a form, so that reloading the next page does not send the form again."""
    response = RedirectResponse(path, 303)
    remember(request, response)
    return response


def download(name: str, content: bytes) -> Response:
    name, suffix = PurePosixPath(name).name, PurePosixPath(name).suffix
    disposition = f"{'inline' if suffix == '.html' else 'attachment'}; filename*=utf-8''{quote(name)}"
    media_type = _MEDIA_TYPES.get(suffix, "application/octet-stream")
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def refusal(
    request: Request, status_code: int, messages: Sequence[str], headers: Mapping[str, str] | None = None
) -> Response:
    """JSON for a program, a page for a person. A person's links lead to the API's files too."""
    if request.scope["path"].startswith("/api/") and "text/html" not in request.headers.get("accept", ""):
        detail = [message.encode(errors="replace").decode() for message in messages]
        response: Response = JSONResponse(Refusal(detail=detail).model_dump(), status_code)
    else:
        response = page(request, "refusal.html", messages, status_code, code=status_code)
    response.headers.update(headers or {})
    return response
