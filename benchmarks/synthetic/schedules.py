"""Plants in which each piece has its own moulds: a fortnight's order book, or a month's incoming orders."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from math import ceil
from random import Random
from typing import NamedTuple

from benchmarks.synthetic.catalogue import (
    COLOURS,
    FIRST_DAY,
    WARES,
    Catalogue,
    Rows,
    colour_conflicts,
    favourite,
    make_catalogue,
)
from benchmarks.synthetic.kilns import SHIFTS, Kiln, calendar, daily_firings, kiln_tables
from benchmarks.synthetic.scenario import MONTH_DAYS, Scenario

CAST_DAYS = 3
FORTNIGHT_DAYS = 14
FORTNIGHT_DUE = range(16)
MONTH_PLACED = range(-8, MONTH_DAYS)
"""The days on which a month's orders come in. As all days here, they count from `FIRST_DAY`."""
LEAD_DAYS = (4, 14)


@dataclass(frozen=True)
class Kind:
    kilns: tuple[Kiln, ...]
    load: float
    """The room that the orders need, rejects included, as a share of what the kilns have."""
    models: int = 14
    colours: int = 6
    recipes: bool = False
    """Whether colours conflict, firing time matters and some pieces stand upright."""
    rejects: bool = False
    moulds: bool = False
    """Whether the casts of a day are limited."""
    weekdays: str | None = None
    """Makes the firings a calendar of these days, in place of a list."""
    closed: tuple[int, ...] = ()


_SMALL = (Kiln("K1", (("deck", 12, 380),), 18.7),)
_MIXED = (Kiln("K1", (("deck", 8, 380), ("low", 4, 250)), 17.2),)
FORTNIGHTS = {
    "rush": Kind((Kiln("K1", (("deck", 40, 380),), 62.2),), 1.1, models=42),
    "palette": Kind(_MIXED, 0.75, colours=12, recipes=True),
    "works": Kind(
        (
            Kiln("T1", (("flat", 16, 450),), starts=SHIFTS, hours=16),
            Kiln("S1", (("double", 8, 300),), hours=18),
        ),
        1.0,
        models=42,
        rejects=True,
        moulds=True,
    ),
    "shifts": Kind(
        (Kiln("T1", (("flat", 2, 450),), starts=SHIFTS, hours=16),),
        0.7,
        models=3,
        colours=2,
        rejects=True,
        moulds=True,
        weekdays="Mon-Sat",
        closed=(7,),
    ),
}
MONTHS = {
    "calm": Kind(_SMALL, 0.75),
    "busy": Kind(_SMALL, 1.15),
    "colours": Kind(_MIXED, 0.82, colours=12, recipes=True),
    "rejects": Kind(_SMALL, 0.85, rejects=True),
    "decks": Kind((Kiln("K1", (("flat", 12, 450),)),), 1.0, rejects=True),
}


class _Line(NamedTuple):
    placed: int
    due: int
    item: str
    colour: str
    quantity: int


@dataclass(frozen=True)
class _Market:
    """What the customers order: mostly sets, of a few favourite models and colours."""

    kind: Kind
    catalogue: Catalogue
    rng: Random

    def good(self, shape: str) -> float:
        return WARES[shape.split("-")[0]].good if self.kind.rejects else 1

    def to_fire(self, line: _Line) -> Iterator[tuple[str, float]]:
        """The pieces that the line is expected to take, rejects included."""
        for shape in self.catalogue.pieces_of(line.item):
            yield f"{shape}-{line.colour}", line.quantity / self.good(shape)

    def lines(self, days: range, *, incoming: bool) -> list[_Line]:
        """Enough to load the kilns on these days, on which the lines are either placed or due."""
        rng, kind, lines = self.rng, self.kind, []
        room = kind.load * len(days) * sum(kiln.room_per_day for kiln in kind.kilns)
        while room > 0:
            item = f"SET-{favourite(rng, kind.models, 0.5) + 1:03}"
            if rng.random() < 0.15:
                item = rng.choice(self.catalogue.parts[item] + self.catalogue.pieces_of(item)[:1])
            colour, quantity = COLOURS[favourite(rng, kind.colours, 1)], ceil(rng.lognormvariate(0.6, 0.92))
            day = rng.choice(days)
            placed, due = (day, day + rng.randint(*LEAD_DAYS)) if incoming else (-1, day)
            lines.append(_Line(placed, due, item, colour, quantity))
            for shape in self.catalogue.pieces_of(item):
                room -= quantity * kind.kilns[0].room_for(self.catalogue.shapes[shape]) / self.good(shape)
        return sorted(lines, key=lambda line: line.placed if incoming else line.due)


def make_scenario(name: str, seed: int, scale: int, load: float | None) -> Scenario:
    kind, rng, month = (FORTNIGHTS | MONTHS)[name], Random(f"{name} {seed}"), name in MONTHS
    kind = replace(kind, kilns=tuple(kiln.times(scale) for kiln in kind.kilns), load=load or kind.load)
    catalogue = make_catalogue(rng, kind.models, shared_parts=True, recipes=kind.recipes)
    market, colours = _Market(kind, catalogue, rng), COLOURS[: kind.colours]
    if month:
        # What was due in the first two days has been shipped.
        lines = [line for line in market.lines(MONTH_PLACED, incoming=True) if line.due >= 2]
    else:
        lines = market.lines(FORTNIGHT_DUE, incoming=False)
    pending, *drying = _already_cast(market, lines, days_ahead=6 if month else 4)
    days = FORTNIGHT_DAYS + (MONTH_PLACED.stop if month else 0)
    tables = kiln_tables(kind.kilns) | {
        "pieces": _pieces(market, pending),
        "assemblies": [{"item": f"{code}-{c}", "stock": 0} for code in catalogue.parts for c in colours],
        "bom": catalogue.bom(colours),
        "orders": _orders(rng, lines, incoming=month),
        "arrivals": [
            {"piece": piece, "quantity": quantity, "date": FIRST_DAY + timedelta(day)}
            for day, pieces in enumerate(drying, 1)
            for piece, quantity in sorted(pieces.items())
        ],
        "colour_conflicts": colour_conflicts() if kind.recipes else [],
        "firings": [] if kind.weekdays else daily_firings(kind.kilns, days),
        "calendar": calendar(kind.kilns, kind.weekdays) if kind.weekdays else [],
        "closed": [{"date": FIRST_DAY + timedelta(day)} for day in kind.closed],
    }
    return Scenario({name: rows for name, rows in tables.items() if rows})


def _already_cast(market: _Market, lines: list[_Line], days_ahead: int) -> list[dict[str, int]]:
    """The pieces that become ready on each of the first days, before any cast of the schedule can."""
    ready: list[Counter[str]] = [Counter() for _ in range(CAST_DAYS)]
    for line in lines:
        if line.placed < 0 and (day := max(0, line.due - days_ahead)) < CAST_DAYS:
            ready[day].update(dict(market.to_fire(line)))
    return [{piece: ceil(count) for piece, count in pieces.items()} for pieces in ready]


def _pieces(market: _Market, pending: dict[str, int]) -> Rows:
    kind, rows = market.kind, []
    moulds = _moulds(market) if kind.moulds else {}
    for code, shape in market.catalogue.shapes.items():
        for colour in COLOURS[: kind.colours]:
            piece = f"{code}-{colour}"
            row = {"piece": piece, "colour": colour, **shape, "pending": pending.get(piece, 0), "stock": 0}
            row["cast_days"] = CAST_DAYS
            if kind.rejects:
                row["yield"] = market.good(code)
            if kind.moulds:
                row["casts_per_day"] = max(4, moulds.get(piece, 0))
            rows.append(row)
    return rows


def _moulds(market: _Market) -> dict[str, int]:
    """Moulds were made for twice the daily need of an earlier season, not for today's order book."""
    season, need = range(100), Counter[str]()
    for line in market.lines(season, incoming=False):
        need.update(dict(market.to_fire(line)))
    return {piece: ceil(2 * count / len(season)) for piece, count in need.items()}


def _orders(rng: Random, lines: list[_Line], *, incoming: bool) -> Rows:
    customers = [(f"Customer {n + 1:03}", rng.choice((1, 1, 2, 2, 3))) for n in range(400)]
    rows = []
    for number, line in enumerate(lines, 1):
        customer, priority = rng.choice(customers)
        row = {
            "order": f"SO-{number:05}",
            "item": f"{line.item}-{line.colour}",
            "quantity": line.quantity,
            "due": FIRST_DAY + timedelta(line.due),
            "customer": customer,
            "customer_priority": priority,
        }
        rows.append(row | {"placed": FIRST_DAY + timedelta(line.placed)} if incoming else row)
    return rows
