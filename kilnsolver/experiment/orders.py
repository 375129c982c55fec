"""Random order lists for a plant."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import TypeVar

import numpy as np

from kilnsolver.plant.model import OrderLine, Plant

T = TypeVar("T")

# For a plant without orders to imitate.
MOST_LINES = 500
QUANTITIES = range(1, 11)
DAYS_TO_GO = range(-5, 46)


def random_orders(plant: Plant, day: date, rng: np.random.Generator) -> tuple[OrderLine, ...]:
    """As many lines as the plant has. Each column is drawn on its own from the plant's own lines."""
    lines = [line for line in plant.lines.values() if line.quantity]
    parts = {line.child for line in plant.bom}
    items = [line.item for line in lines] or [item for item in plant.stock if item not in parts]
    count = len(lines) or min(MOST_LINES, len(items))

    def column(values: Sequence[T]) -> list[T]:
        return [values[n] for n in rng.integers(len(values), size=count)] if count else []

    columns = zip(
        column(items),
        column([line.quantity for line in lines] or QUANTITIES),
        column([line.due for line in lines] or [day + timedelta(days) for days in DAYS_TO_GO]),
        column([line.customer_priority for line in lines] or (1, 2, 3)),
        strict=True,
    )
    return tuple(
        OrderLine(order=f"R{number}", item=item, quantity=quantity, due=due, customer_priority=priority)
        for number, (item, quantity, due, priority) in enumerate(columns, 1)
    )
