"""Where a report comes from, and whether it still counts."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Stamp:
    """Shown at the top of a page and on every printed sheet. Times are the plant's local time."""

    made: datetime
    job: str | None = None
    approved_by: str | None = None
    approved_at: datetime | None = None
    """None unless the load is approved."""
    replaced_by: str | None = None
    """The job whose load counts instead."""
    current: str | None = None
    """The address of that load."""
    home: str | None = None
    """The address of the service's first page."""
