"""What the API's routes share: their answers, and how the OpenAPI document describes them."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, ConfigDict

from kilnui.web.answers import Refusal
from kilnui.web.forms.posted import Form
from kilnui.web.visitor import signature

UNKNOWN: dict[int | str, Any] = {404: {"model": Refusal, "description": "No such job, plan or file"}}
TOO_LARGE: dict[int | str, Any] = {413: {"model": Refusal, "description": "The upload is too large"}}


def _signature(request: Request, by: str = "") -> str:
    return signature(request, by, usual="API")


Signed = Annotated[str, Depends(_signature)]


class Body(BaseModel):
    """JSON that is posted. A misspelt field is refused, not passed over."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Accepted(BaseModel):
    id: str


def api_router(prefix: str) -> APIRouter:
    return APIRouter(
        prefix=prefix,
        responses={
            422: {"model": Refusal, "description": "Bad input"},
            503: {"model": Refusal, "description": "The queue's server cannot be reached"},
        },
        generate_unique_id_function=lambda route: route.name,
    )


def multipart(form: type[Form]) -> dict[str, Any]:
    return {"requestBody": {"content": {"multipart/form-data": {"schema": form.model_json_schema()}}}}
