"""The reference of the HTTP API, drawn from the OpenAPI document."""

from fastapi import APIRouter, Request, Response

from kilnui.web.answers import page

router = APIRouter()


@router.get("/docs")
def api_reference(request: Request) -> Response:
    return page(request, "api.html", spec=request.app.openapi())
