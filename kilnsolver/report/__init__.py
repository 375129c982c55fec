"""What people read: load sheets, workbooks and the view across firings."""

from collections.abc import Sequence

from kilnsolver.plan.model import Plan
from kilnsolver.plan.storage import plan_files
from kilnsolver.plant.model import Plant


def render(plant: Plant, plans: Sequence[Plan], language: str = "en") -> dict[str, bytes]:
    """Every output file by name. `plant` is as the first plan finds it."""
    return plan_files(plans)
