"""The kilns of the plants for schedules: their cars, their shifts, and how much they fire in a day."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from benchmarks.synthetic.catalogue import CAR_TYPES, DECKS, FIRST_DAY, GAP_MM, Rows, car_tables

SHIFTS = ("06:00", "14:00", "22:00")


class Kiln(NamedTuple):
    name: str
    cars: tuple[tuple[str, int, int], ...]
    """Type, count, and limit in kilograms."""
    volume_m3: float | None = None
    starts: tuple[str, ...] = ("04:00",)
    hours: int | None = None
    days_a_week: int = 7
    """From Monday on."""

    @property
    def has_decks(self) -> bool:
        return self.cars[0][0] in DECKS

    def times(self, scale: int) -> "Kiln":
        return self._replace(
            cars=tuple((car_type, count * scale, kg) for car_type, count, kg in self.cars),
            volume_m3=self.volume_m3 and round(self.volume_m3 * scale, 1),
        )

    @property
    def room_per_day(self) -> int:
        """In compartments, or in square millimetres of deck."""

        def room(car_type: str) -> int:
            if self.has_decks:
                return sum(
                    (width + GAP_MM) * (depth + GAP_MM) for width, depth, _ in DECKS[car_type].values()
                )
            return sum(CAR_TYPES[car_type].values())

        return len(self.starts) * sum(count * room(car_type) for car_type, count, _ in self.cars)

    def room_for(self, shape: dict[str, Any]) -> int:
        """What one piece takes of `room_per_day`."""
        return (shape["width_mm"] + GAP_MM) * (shape["depth_mm"] + GAP_MM) if self.has_decks else 1


def kiln_tables(kilns: Sequence[Kiln]) -> dict[str, Rows]:
    return {
        "kilns": [
            {"kiln": kiln.name}
            | ({"gap_mm": GAP_MM} if kiln.has_decks else {"max_volume_m3": kiln.volume_m3})
            for kiln in kilns
        ],
        **car_tables([(kiln.name, *group) for kiln in kilns for group in kiln.cars]),
    }


def daily_firings(kilns: Sequence[Kiln], days: int) -> Rows:
    rows = [
        {
            "firing": f"{kiln.name}-{day + 1:02}{shift if len(kiln.starts) > 1 else ''}",
            "kiln": kiln.name,
            "start": f"{FIRST_DAY + timedelta(day)} {start}",
            "hours": kiln.hours,
        }
        for day in range(days)
        for kiln in kilns
        if (FIRST_DAY + timedelta(day)).weekday() < kiln.days_a_week
        for shift, start in zip("ABC", kiln.starts, strict=False)
    ]
    return sorted(rows, key=lambda row: row["start"])


def calendar(kilns: Sequence[Kiln], days: str) -> Rows:
    return [
        {"kiln": kiln.name, "days": days, "time": start, "hours": kiln.hours}
        for kiln in kilns
        for start in kiln.starts
    ]
