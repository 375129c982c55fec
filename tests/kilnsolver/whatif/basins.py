"""A kiln that takes two basins a day, so that every answer can be worked out by hand."""

from datetime import date

import kilnsolver
from kilnsolver.options import ScheduleOptions

SIZE = {"width_mm": 500, "depth_mm": 400, "height_mm": 200}


def march(day):
    return date(2027, 3, day)


def basins(orders, days=4, stock=0, **tables):
    """`orders` gives each order's due day, quantity and priority."""
    return kilnsolver.Plant.model_validate(
        {
            "kilns": [{"kiln": "K"}],
            "cars": [{"kiln": "K", "car_type": "car", "count": 2, "max_weight_kg": 20}],
            "compartments": [{"car_type": "car", "compartment": "A", **SIZE}],
            "pieces": [{"piece": "BASIN", **SIZE, "weight_kg": 14, "pending": 20, "stock": stock}],
            "orders": [
                {
                    "order": order,
                    "item": "BASIN",
                    "quantity": quantity,
                    "due": march(day),
                    "customer": f"Customer {order}",
                    "customer_priority": priority,
                }
                for order, (day, quantity, priority) in orders.items()
            ],
            "firings": [
                {"firing": f"F{day}", "kiln": "K", "start": f"{march(day)} 06:00"}
                for day in range(1, days + 1)
            ],
        }
        | tables
    )


def scheduled(plant, **options):
    return kilnsolver.schedule(plant, ScheduleOptions(date=march(1), generations=2, islands=1, **options))
