"""What every form shares, and what a route asks for to get one."""

from collections.abc import AsyncIterator, Collection
from typing import Annotated, Any, ClassVar, Self

from fastapi import Depends, Request
from pydantic import BaseModel, ConfigDict, ValidationError, WithJsonSchema
from starlette.datastructures import FormData, UploadFile

from kilnsolver.errors import InputError
from tasks.client import Client

Upload = Annotated[UploadFile, WithJsonSchema({"type": "string", "format": "binary"})]


class Form(BaseModel):
    """A field's docstring is its entry in the OpenAPI document."""

    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True, use_attribute_docstrings=True)

    repeatable: ClassVar[tuple[str, ...]] = ()
    """The fields that keep all their values. Of any other, the last one counts."""

    @classmethod
    def parse(cls, form: FormData, ignore: Collection[str] = ()) -> Self:
        """A browser sends every field, so an empty one counts as not given."""
        values: dict[str, Any] = {}
        for key in form:
            name, given = key.replace("-", "_"), [value for value in form.getlist(key) if _filled(value)]
            if given and name not in ignore:
                values[name] = given if name in cls.repeatable else given[-1]
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError.from_validation(error, "field") from None


def _filled(value: str | UploadFile) -> bool:
    return bool(value.strip() if isinstance(value, str) else value.filename or value.size)


async def _posted(request: Request) -> AsyncIterator[FormData]:
    async with request.form() as form:
        yield form


def _client(request: Request) -> Client:
    client: Client = request.app.state.client
    return client


Posted = Annotated[FormData, Depends(_posted)]
Jobs = Annotated[Client, Depends(_client)]
