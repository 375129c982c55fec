"""The orders of a plant of the whole process: from the shelf, for projects, and by the container."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import ceil
from random import Random
from typing import NamedTuple

from benchmarks.synthetic.catalogue import COLOURS, Catalogue, favourite


class Channel(NamedTuple):
    """One way in which customers buy."""

    lead_days: tuple[int, int]
    lines: tuple[int, ...]
    """An order has one of these numbers of lines."""
    log_units: float
    """The mean of the logarithm of a line's quantity."""
    together: bool = False


SHELF = Channel((0, 2), (1, 1, 2, 2, 3), 0.5)
PROJECTS = Channel((6, 16), (1, 1, 2, 2, 3, 5), 0.7)
CONTAINERS = Channel((20, 45), (3, 4, 5, 6, 7, 9), 1.85, together=True)
COLOUR_SHARES = (80, 11, 5, 4)


class Line(NamedTuple):
    product: str
    colour: str
    quantity: int

    @property
    def item(self) -> str:
        return f"{self.product}-{self.colour}"


class Order(NamedTuple):
    """Its days count from the plant's first."""

    channel: Channel
    placed: int
    due: int
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Trade:
    catalogue: Catalogue
    models: int
    shelf_models: int
    """The best sellers, whose toilets and washbasins are stocked in white."""
    shares: Mapping[Channel, float]
    """Of the room in the kiln."""
    room_for: Callable[[Line], float]

    def orders(self, rng: Random, days: range, room_per_day: float) -> list[Order]:
        """Those that are placed on these days. Each channel always fills its share of the room."""
        orders = []
        for channel, share in self.shares.items():
            room = share * room_per_day * len(days)
            while room > 0:
                lines = {line.item: line for line in self._lines(rng, channel)}.values()
                placed = rng.choice(days)
                orders.append(Order(channel, placed, placed + rng.randint(*channel.lead_days), tuple(lines)))
                room -= sum(map(self.room_for, lines))
        return sorted(orders, key=lambda order: order.placed)

    def _lines(self, rng: Random, channel: Channel) -> list[Line]:
        return [
            Line(*self._item(rng, channel), ceil(rng.lognormvariate(channel.log_units, 0.75)))
            for _ in range(rng.choice(channel.lines))
        ]

    def _item(self, rng: Random, channel: Channel) -> tuple[str, str]:
        if channel == SHELF:
            return f"{rng.choice(['WC', 'WB'])}-{favourite(rng, self.shelf_models, 0.4) + 1:03}", COLOURS[0]
        (kind,) = rng.choices(["WC", "WB", "SET"], [2, 2, 1])
        (colour,) = rng.choices(COLOURS[: len(COLOUR_SHARES)], COLOUR_SHARES)
        product = f"{kind}-{favourite(rng, self.models, 0.5) + 1:03}"
        if kind == "SET" and rng.random() < 0.15:
            product = rng.choice(self.catalogue.pieces_of(product))
        return product, colour
