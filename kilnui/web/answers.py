"""Pages, downloads and refusals."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import BaseModel

from kilnsolver.report.pages.templating import environment
from kilnsolver.report.wording.words import words_in

_MEDIA_TYPES = {
    ".html": "text/html",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}


class Refusal(BaseModel):
    """Every error has this form: one message per problem."""

    detail: list[str]


def page(template: str, status_code: int = 200, **context: Any) -> Response:
    text = environment("kilnui.web").get_template(template).render(context, say=words_in("en"))
    return HTMLResponse(text.encode(errors="replace"), status_code)


def download(name: str, content: bytes) -> Response:
    suffix = PurePosixPath(name).suffix
    disposition = f"{'inline' if suffix == '.html' else 'attachment'}; filename*=utf-8''{quote(name)}"
    media_type = _MEDIA_TYPES.get(suffix, "application/octet-stream")
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def refusal(
    request: Request, status_code: int, messages: Sequence[str], headers: Mapping[str, str] | None = None
) -> Response:
    """JSON for a program, a page for a person."""
    if request.scope["path"].startswith("/api/"):
        detail = [message.encode(errors="replace").decode() for message in messages]
        response: Response = JSONResponse(Refusal(detail=detail).model_dump(), status_code)
    else:
        response = page("refusal.html", status_code, title=HTTPStatus(status_code).phrase, messages=messages)
    response.headers.update(headers or {})
    return response
