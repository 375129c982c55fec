"""What every form shares, and what a route asks for to get one."""

from collections.abc import AsyncIterator, Collection
from typing import Annotated, Any, ClassVar, Self

from fastapi import Depends, Path, Request
from pydantic import BaseModel, ConfigDict, ValidationError, WithJsonSchema
from starlette.datastructures import FormData, UploadFile

from kilnsolver.errors import InputError
from tasks.client import Client
from tasks.daily import Books

MAX_FIELDS = 100_000
"""A stocktake has two boxes for each piece."""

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


def key_of(form: FormData) -> str | None:
    """What a page puts in a form so that the books know a repeat of it."""
    return str(form.get("key", ""))[:100] or None


def _filled(value: str | UploadFile) -> bool:
    return bool(value.strip() if isinstance(value, str) else value.filename or value.size)


async def _posted(request: Request) -> AsyncIterator[FormData]:
    async with request.form(max_fields=MAX_FIELDS) as form:
        yield form


def _client(request: Request) -> Client:
    client: Client = request.app.state.client
    return client


def _books(request: Request) -> Books:
    return Books(_client(request))


Daily = Annotated[Books, Depends(_books)]
Posted = Annotated[FormData, Depends(_posted)]
Jobs = Annotated[Client, Depends(_client)]
EntryId = Annotated[int, Path(ge=1, lt=2**63)]
