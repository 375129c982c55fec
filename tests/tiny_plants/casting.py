"""Every way to cast, and the bodies that it has dry for each firing."""

from datetime import timedelta
from fractions import Fraction
from itertools import product
from operator import add, le

from tests.tiny_plants.tables import DAY

PLENTY = 99
"""More than any tiny plant can fire."""


def share(written, count):
    return int(Fraction(str(written)) * count)


def arrived(plant, code, day):
    return sum(row.quantity for row in plant.arrivals if row.piece == code and row.date <= day)


def moulded(plant):
    """The bodies, and the pieces that have none, by name."""
    return {row.body: row for row in plant.bodies} | {row.piece: row for row in plant.pieces if not row.body}


def supplies(plant, days):
    """For each way to cast that no other beats: how many of each of `moulded` there have been by each day."""
    rows = moulded(plant)
    ways = [(0,) * len(days) * len(rows)]
    for today in (DAY + timedelta(n) for n in range((days[-1] - DAY).days + 1)):
        dry = [
            [n * ((day - today).days >= (row.cast_days or 0)) for day in days for n, row in casts]
            for casts in _casts(plant, rows, today)
        ]
        ways = _unbeaten(tuple(map(add, way, more)) for way in ways for more in dry)
    cells = list(product(days, rows.items()))
    ways = _unbeaten(
        tuple(
            row.pending + arrived(plant, code, day) + share(row.green_yield, n)
            for (day, (code, row)), n in zip(cells, way, strict=True)
        )
        for way in ways
    )
    return [[way[n * len(rows) : (n + 1) * len(rows)] for n in range(len(days))] for way in ways]


def _unbeaten(ways):
    found = []
    for way in sorted(set(ways), key=sum, reverse=True):
        if not any(all(map(le, way, other)) for other in found):
            found.append(way)
    return found


def _casts(plant, rows, day):
    """All that the shops can cast on one day, each as its counts with their rows."""
    limits = {shop.shop: shop.casts_per_day for shop in plant.shops if shop.casts_per_day is not None}

    def choices(code, row):
        most = PLENTY if row.casts_per_day is None else row.casts_per_day
        most = min(most, limits.get(row.shop, PLENTY)) if _works(plant, code, row, day) else 0
        counts = range(0, most + 1, row.batch)
        return [(n, row) for n in (counts if row.shop in limits else counts[-1:])]

    for casts in product(*(choices(code, row) for code, row in rows.items())):
        if all(sum(n for n, row in casts if row.shop == shop) <= most for shop, most in limits.items()):
            yield casts


def _works(plant, code, row, day):
    closed = (c for c in plant.closed if not c.kiln and c.date <= day <= (c.until or c.date))
    return (
        row.cast_days is not None
        and all(day.weekday() in shop.weekdays for shop in plant.shops if shop.shop == row.shop)
        and not any(c.piece == code if c.piece else c.shop in (None, row.shop) for c in closed)
    )
