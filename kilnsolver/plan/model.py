"""The plan file. Fields may be added under format 1; none is removed or changes its meaning."""

from collections import Counter
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import Field, NaiveDatetime

from kilnsolver.plant.model import LineKey
from kilnsolver.records import Record, Search

Objective = Literal["orders", "paper"]
Share = Annotated[float, Field(ge=0)]


class Weights(Record):
    demand: Share
    volume: Share
    weight: Share


def _on_decks_only() -> Any:
    """A field that is left out of the file in a compartment, so that such plans stay as they always were."""
    return Field(default=None, exclude_if=lambda value: value is None)


class Placement(Record):
    """A piece in a compartment, or on the deck that `compartment` names."""

    car: int
    compartment: str
    piece: str
    x_mm: int | None = _on_decks_only()
    """The piece's corner nearest to the deck's origin, along the deck's width."""
    y_mm: int | None = _on_decks_only()
    """The same along the deck's depth."""
    turned: bool | None = _on_decks_only()
    """By a quarter turn: the piece's depth lies along the deck's width."""
    refire: bool = Field(default=False, exclude_if=lambda value: not value)
    """A repaired piece that is fired again."""


class Delivery(Record):
    order: str
    item: str
    due: date
    quantity: Annotated[int, Field(ge=0)]

    @property
    def key(self) -> LineKey:
        return LineKey(self.order, self.item, self.due)


class CarPrices(Record):
    car_type: str
    per_kg: float
    compartments: dict[str, float]
    """Of each compartment, and of each whole deck."""


class Prices(Record):
    """The score that one more unit of each resource would add in the relaxation. Estimates."""

    per_m3: float
    cars: tuple[CarPrices, ...]


class Restrictions(Record):
    """What the planner fixed. The bound holds for the plans that respect it."""

    locked_cars: tuple[int, ...] = ()
    required_orders: tuple[str, ...] = ()
    excluded_pieces: tuple[str, ...] = ()


class Change(Record):
    """A compartment, or a spot on a deck, whose content differs from the earlier plan's. None is empty."""

    car: int
    compartment: str
    before: str | None
    after: str | None
    x_mm: int | None = _on_decks_only()
    y_mm: int | None = _on_decks_only()
    turned: bool | None = _on_decks_only()


class Plan(Record):
    """One firing's load and what it lets the plant deliver."""

    format: Literal[1] = 1
    firing: str
    kiln: str
    start: NaiveDatetime
    hours: float | None
    objective: Objective
    weights: Weights
    score: float
    bound: float | None = None
    gap: float | None = None
    placements: tuple[Placement, ...]
    deliveries: tuple[Delivery, ...]
    search: Search | None = None
    """None for a plan that no search made."""
    prices: Prices | None = None
    restrictions: Restrictions = Restrictions()
    changes: tuple[Change, ...] | None = None
    """None unless the plan started from an earlier one."""
    warnings: tuple[str, ...] = ()

    @property
    def end(self) -> datetime:
        """A firing without a length ends when it starts."""
        return self.start + min(timedelta(hours=self.hours or 0), datetime.max - self.start)

    @property
    def loaded(self) -> Counter[str]:
        """Pieces in the kiln, per type."""
        return Counter(placement.piece for placement in self.placements)

    @property
    def delivered(self) -> Counter[LineKey]:
        """Units that ship, per order line."""
        units: Counter[LineKey] = Counter()
        for delivery in self.deliveries:
            units[delivery.key] += delivery.quantity
        return units
