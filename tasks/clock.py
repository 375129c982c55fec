"""The plant's clock. It says which night is due and which firings have ended; it times nothing."""

from datetime import UTC, datetime, timedelta

from config.settings import Settings
from kilnsolver.errors import InputError


def now(settings: Settings) -> datetime:
    return datetime.now(UTC) + _shift(settings)


def plant_time(settings: Settings, moment: datetime | None = None) -> datetime:
    """A moment by the machine's clock, or else the present, as the plant's tables would write it."""
    return ((moment or datetime.now(UTC)) + _shift(settings)).astimezone(settings.zone).replace(tzinfo=None)


def _shift(settings: Settings) -> timedelta:
    """A file, since all processes of a service must see the clock move at once."""
    if settings.clock_file is None:
        return timedelta()
    try:
        return timedelta(seconds=float(settings.clock_file.read_text()))
    except (OSError, ValueError, OverflowError):
        raise InputError(f"setting clock_file: {settings.clock_file} must hold a number of seconds") from None
