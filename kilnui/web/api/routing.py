"""What the API's routes share: their answers, and how the OpenAPI document describes them."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel

from kilnui.web.answers import Refusal
from kilnui.web.forms.posted import Form

UNKNOWN: dict[int | str, Any] = {404: {"model": Refusal, "description": "No such job, plan or file"}}
TOO_LARGE: dict[int | str, Any] = {413: {"model": Refusal, "description": "The upload is too large"}}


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
