"""What the reader has to tell the user."""

from collections import Counter
from dataclasses import dataclass, field, replace

from kilnsolver.errors import InputError

ERRORS_PER_COLUMN = 50


@dataclass
class Log:
    warnings: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    """Files and sheets that hold no table."""
    unread: list[str] = field(default_factory=list)
    """Files of a kind that cannot be read, such as PDF."""
    deferred: list[str] = field(default_factory=list)
    """Errors that stop only a schedule."""
    _errors: list[str] = field(default_factory=list)
    _counts: Counter[str] = field(default_factory=Counter)

    def error(self, message: str, column: str = "", *, defer: bool = False) -> None:
        """One mistake can spoil a whole column, so errors that name theirs are counted past a point."""
        self._counts[column] += 1
        if not column or self._counts[column] <= ERRORS_PER_COLUMN:
            (self.deferred if defer else self._errors).append(message)

    def deferring(self) -> "Log":
        """The same log, for a table whose errors stop only a schedule."""
        return replace(self, _errors=self.deferred)

    def raise_errors(self) -> None:
        more = [
            f"{column}: {count - ERRORS_PER_COLUMN:,} more problems in this column"
            for column, count in self._counts.items()
            if column and count > ERRORS_PER_COLUMN
        ]
        if self._errors:
            raise InputError(*dict.fromkeys(self._errors), *more)
