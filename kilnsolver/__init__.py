"""Schedules and loading plans for sanitary-ware kilns.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kilnsolver.errors import InputError
    from kilnsolver.files import load_plant
    from kilnsolver.options import Options, ScheduleOptions
    from kilnsolver.plan.model import Plan
    from kilnsolver.plan.schedule import Schedule
    from kilnsolver.plant.model import Plant
    from kilnsolver.solver import schedule, solve

__all__ = [
    "InputError",
    "Options",
    "Plan",
    "Plant",
    "Schedule",
    "ScheduleOptions",
    "load_plant",
    "schedule",
    "solve",
]

_HOMES = {
    "InputError": "errors",
    "Options": "options",
    "Plan": "plan.model",
    "Plant": "plant.model",
    "Schedule": "plan.schedule",
    "ScheduleOptions": "options",
    "load_plant": "files",
    "schedule": "solver",
    "solve": "solver",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `kilnsolver --help` does not wait for pydantic and numba.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
