"""Plants of the whole process: bodies, shops, batches, a tunnel and a refire kiln, stock and containers.

The shops, moulds and stock levels suit an earlier season at the kind's own load. Another load changes only
the orders, so it presses on the shops as it does on the kiln.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from math import ceil, sqrt
from random import Random
from typing import NamedTuple

from benchmarks.synthetic.catalogue import COLOURS, FIRST_DAY, WARES, Catalogue, Rows, make_catalogue
from benchmarks.synthetic.kilns import SHIFTS, Kiln, daily_firings, kiln_tables
from benchmarks.synthetic.scenario import MONTH_DAYS, Scenario
from benchmarks.synthetic.trade import COLOUR_SHARES, CONTAINERS, PROJECTS, SHELF, Line, Order, Trade

SEASON = range(200)
REFIRE_YIELD = 0.8
LARGEST_BATCH = 24


class Shop(NamedTuple):
    days: str
    days_a_week: int
    cast_days: int
    wares: tuple[str, ...]


SHOPS = {
    "bowls": Shop("Mon-Sat", 6, 4, ("BOWL", "ONEPIECE", "BIDET", "URINAL")),
    "tanks": Shop("Mon-Fri", 5, 2, ("TANK", "LID", "DISH")),
    "basins": Shop("Mon-Sat", 6, 3, ("BASIN", "PEDESTAL")),
}


@dataclass(frozen=True)
class Kind:
    cars: int
    """In each shift of the tunnel. The refire kiln has half as many."""
    models: int
    load: float
    """The area that the orders need, rejects included, as a share of the tunnel's."""
    shop_load: float
    """The casts that they need, as a share of what the shops can do."""
    shelf: float
    containers: float
    """With `shelf`, their shares of the load. Projects have the rest."""
    days_in_stock: float = 3.6
    days_dry: float = 4
    """With `days_in_stock`, how far ahead the plant is on the first morning, in days of its output."""


FORTNIGHTS = {
    "process": Kind(14, 42, load=0.9, shop_load=0.95, shelf=0.25, containers=0.25),
    "site": Kind(45, 120, load=0.9, shop_load=0.95, shelf=0.25, containers=0.25),
}
MONTHS = {
    "casting": Kind(
        5, 14, load=0.92, shop_load=1.06, shelf=0, containers=0.25, days_in_stock=1.7, days_dry=2
    ),
    "stock": Kind(5, 14, load=1.08, shop_load=0.98, shelf=0.55, containers=0.12),
    "whole": Kind(5, 14, load=1.07, shop_load=1.0, shelf=0.3, containers=0.25),
}


class _Range:
    """The ware that the plant makes, and what it loses of it."""

    def __init__(self, catalogue: Catalogue, rng: Random) -> None:
        self.catalogue, self.bodies = catalogue, list(catalogue.shapes)
        wares = {body: body.split("-")[0] for body in self.bodies}
        self.shop = {b: next(name for name, shop in SHOPS.items() if wares[b] in shop.wares) for b in wares}
        self.green = {body: rng.choice([0.9, 0.93, 0.96]) for body in wares}
        self.good = {body: round(WARES[ware].good - 0.04, 2) for body, ware in wares.items()}
        self.refire = {body: round(0.6 * (1 - good), 2) for body, good in self.good.items()}

    def to_fire(self, line: Line) -> Iterator[tuple[str, float]]:
        """The bodies that the line is expected to take, rejects included."""
        for body in self.catalogue.pieces_of(line.product):
            yield body, line.quantity / (self.good[body] + self.refire[body] * REFIRE_YIELD)

    def casts_per_day(self, season: Iterable[Order]) -> dict[str, float]:
        casts = dict.fromkeys(self.bodies, 0.0)
        for line in (line for order in season for line in order.lines):
            for body, count in self.to_fire(line):
                casts[body] += count / self.green[body] / len(SEASON)
        return casts


class _Opening(NamedTuple):
    """What is there on the first morning."""

    stock: Counter[str]
    dry: Counter[str]
    drying: Counter[tuple[int, str]]
    """By the day on which each body is dry."""


def make_scenario(name: str, seed: int, scale: int, load: float | None) -> Scenario:
    kind, rng, month = (FORTNIGHTS | MONTHS)[name], Random(f"{name} {seed}"), name in MONTHS
    tunnel, shuttle = (kiln.times(scale) for kiln in _kilns(kind, month=month))
    catalogue = make_catalogue(rng, kind.models, shared_parts=True, recipes=False)
    ware, colours = _Range(catalogue, rng), COLOURS[: len(COLOUR_SHARES)]

    def room_for(line: Line) -> float:
        return sum(count * tunnel.room_for(catalogue.shapes[body]) for body, count in ware.to_fire(line))

    shares = {SHELF: kind.shelf, CONTAINERS: kind.containers, PROJECTS: 1 - kind.shelf - kind.containers}
    trade = Trade(catalogue, kind.models, kind.models // 2, shares, room_for)
    season = trade.orders(rng, SEASON, kind.load * tunnel.room_per_day)
    casts, levels = ware.casts_per_day(season), _levels(season)
    placed = range(-CONTAINERS.lead_days[1], MONTH_DAYS if month else 1)
    orders = trade.orders(rng, placed, (load or kind.load) * tunnel.room_per_day)
    orders = [order for order in orders if order.due >= 0]
    opening = _opening(rng, kind, ware, casts, _wanted(rng, orders, levels))
    tables = kiln_tables([tunnel, shuttle])
    for row, fires in zip(tables["kilns"], ("first", "refire"), strict=True):
        row |= {"fires": fires, "finish_days": 0 if month else 1}
    tables |= {
        "shops": _shops(kind, ware, casts),
        "bodies": [_body(rng, ware, body, casts[body]) | {"pending": opening.dry[body]} for body in casts],
        "pieces": _pieces(rng, ware, casts, opening.stock),
        "assemblies": [{"item": f"{code}-{c}", "stock": 0} for code in catalogue.parts for c in colours],
        "bom": catalogue.bom(colours),
        "orders": _order_rows(rng, orders, incoming=month),
        "arrivals": [
            {"piece": body, "quantity": quantity, "date": FIRST_DAY + timedelta(day)}
            for (day, body), quantity in sorted(opening.drying.items())
        ],
        "stock_levels": levels,
        "firings": daily_firings([tunnel, shuttle], 91 if month else 56),
        "closed": [] if month else [{"date": FIRST_DAY + timedelta(7), "shop": "bowls"}],
    }
    return Scenario({name: rows for name, rows in tables.items() if rows})


def _kilns(kind: Kind, *, month: bool) -> tuple[Kiln, Kiln]:
    """In a month, what is fired is in stock the same evening."""
    tunnel = Kiln("T1", (("flat", kind.cars, 450),), starts=SHIFTS)
    shuttle = Kiln("S1", (("double", ceil(kind.cars / 2), 300),), starts=("10:00",), days_a_week=6)
    return (tunnel, shuttle) if month else (tunnel._replace(hours=16), shuttle._replace(hours=14))


def _levels(season: Iterable[Order]) -> Rows:
    """The least covers three days' sales and their scatter, and the most is a week's sales above it."""
    sold = Counter[str]()
    for line in (line for order in season if order.channel == SHELF for line in order.lines):
        sold[line.item] += line.quantity
    rows = []
    for item, units in sorted(sold.items()):
        weekly = ceil(7 * units / len(SEASON))
        least = ceil(3 / 7 * weekly + 1.5 * sqrt(weekly))
        rows.append({"item": item, "min_stock": least, "max_stock": least + weekly, "sales_per_week": weekly})
    return rows


def _wanted(rng: Random, orders: Iterable[Order], levels: Rows) -> list[Line]:
    """What the plant has been working towards, in about the order in which it is needed."""
    wanted = [(order.due, line) for order in orders if order.placed < 0 for line in order.lines]
    for row in levels:
        product, colour = row["item"].rsplit("-", 1)
        wanted.append((-1, Line(product, colour, row["min_stock"])))
        wanted += [(day, Line(product, colour, ceil(row["sales_per_week"] / 7))) for day in range(1, 10)]
    return [line for _, line in sorted(wanted, key=lambda pair: pair[0] + rng.uniform(0, 2))]


def _opening(rng: Random, kind: Kind, ware: _Range, casts: dict[str, float], wanted: list[Line]) -> _Opening:
    """The first of `wanted` is in stock, the next is dry, and then comes what the shops cast last week."""
    opening, days = _Opening(Counter(), Counter(), Counter()), 0.0
    per_day = sum(casts.values())
    for line in wanted:
        for body, count in ware.to_fire(line):
            days += count / ware.green[body] / per_day
            drying = ceil(days - kind.days_in_stock - kind.days_dry)
            if days < kind.days_in_stock:
                opening.stock[f"{body}-{line.colour}"] += line.quantity
            elif drying <= 0:
                opening.dry[body] += ceil(count - rng.random())
            elif drying < SHOPS[ware.shop[body]].cast_days - 1:
                opening.drying[drying, body] += ceil(count)
    return opening


def _shops(kind: Kind, ware: _Range, casts: dict[str, float]) -> Rows:
    def hands(name: str) -> int:
        weekly = 7 * sum(count for body, count in casts.items() if ware.shop[body] == name)
        return round(weekly / SHOPS[name].days_a_week / kind.shop_load)

    return [{"shop": name, "days": shop.days, "casts_per_day": hands(name)} for name, shop in SHOPS.items()]


def _body(rng: Random, ware: _Range, body: str, casts: float) -> dict[str, object]:
    """Its moulds give a good twice what it needs, in a few batches."""
    moulds = max(4, 2.2 * casts)
    batch = min(LARGEST_BATCH, max(2, round(moulds / rng.choice([3, 3, 4]))))
    return {
        "body": body,
        "cast_days": SHOPS[ware.shop[body]].cast_days,
        "casts_per_day": batch * ceil(moulds / batch),
        "batch": batch,
        "shop": ware.shop[body],
        "green_yield": ware.green[body],
    }


def _pieces(rng: Random, ware: _Range, casts: dict[str, float], stock: Counter[str]) -> Rows:
    """About a day's repairs wait to be fired again."""
    return [
        {
            "piece": f"{body}-{colour}",
            "colour": colour,
            **shape,
            "pending": 0,
            "stock": stock[f"{body}-{colour}"],
            "body": body,
            "yield": ware.good[body],
            "refire": ware.refire[body],
            "refire_yield": REFIRE_YIELD,
            "repaired": int(casts[body] * ware.refire[body] * share / sum(COLOUR_SHARES) + rng.random()),
        }
        for body, shape in ware.catalogue.shapes.items()
        for colour, share in zip(COLOURS, COLOUR_SHARES, strict=False)
    ]


def _order_rows(rng: Random, orders: Iterable[Order], *, incoming: bool) -> Rows:
    customers = [(f"Customer {n + 1:03}", rng.choice((1, 1, 2, 2, 3))) for n in range(400)]
    rows = []
    for number, order in enumerate(orders, 1):
        customer, priority = rng.choice(customers)
        rows += [
            {
                "order": f"SO-{number:05}",
                "item": line.item,
                "quantity": line.quantity,
                "due": FIRST_DAY + timedelta(order.due),
                "customer": customer,
                "customer_priority": priority,
                "together": "yes" if order.channel.together else "no",
            }
            | ({"placed": FIRST_DAY + timedelta(order.placed)} if incoming else {})
            for line in order.lines
        ]
    return rows
