"""The errors that users see."""

from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from pydantic import ValidationError


class KilnError(Exception):
    """A failure whose message is written for the user, so it needs no traceback."""


class InputError(KilnError):
    """Bad input or usage. Each message names one problem: its place and its cause."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = messages

    def __str__(self) -> str:
        return "\n".join(self.messages)

    @classmethod
    def from_validation(cls, error: "ValidationError", source: str) -> Self:
        """One message per field that pydantic refused, each starting with `source`."""
        messages = []
        for problem in error.errors():
            place = " ".join(filter(None, [source, ".".join(map(str, problem["loc"]))]))
            messages.append(f"{place}: {problem['msg'].removeprefix('Value error, ')}")
        return cls(*messages)
