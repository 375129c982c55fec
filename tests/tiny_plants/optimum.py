"""The least cost of any schedule."""

from collections import Counter
from datetime import timedelta
from functools import cache
from itertools import combinations
from math import inf

from tests.tiny_plants.casting import arrived
from tests.tiny_plants.tables import DAY
from tests.tiny_plants.works import Works


def best_cost(plant, kept=()):
    """Try every way to cast, every load of every firing, and every choice of lines that complete after it."""
    works, shipments = Works(plant, kept), _shipments(plant)
    choices = [
        frozenset(line for shipment in some for line in shipment)
        for size in range(len(shipments) + 1)
        for some in combinations(shipments, size)
    ]
    lacking = [_lacking(plant, lines) for lines in choices]

    @cache
    def covered(good, day):
        """The numbers of the choices that can have been delivered by this day."""
        there = Counter(dict(zip((piece.piece for piece in plant.pieces), good, strict=True)))
        for part in (row for row in plant.assemblies if row.bought):
            there[part.item] = inf if (day - DAY).days >= part.lead_days else arrived(plant, part.item, day)
        return frozenset(n for n, lack in enumerate(lacking) if lack <= there)

    @cache
    def futures(number, state):
        """Each course from here on, as its ready days with the choices that are covered on them."""
        now = state.ready, covered(works.good(state.fired, state.refired), state.ready)
        if number == len(works.firings):
            return {(now,)}
        later = set().union(*(futures(number + 1, after) for after in works.after(number, state)))
        return {(now, *rest) for rest in later}

    @cache
    def cost_on(day, lines):
        return sum(_cost(plant, line, day) for line in lines)

    @cache
    def costs(course):
        """The least cost of each choice of lines that is complete at the end of this course."""
        if not course:
            return {frozenset(): 0}
        before, (day, numbers) = costs(course[:-1]), course[-1]
        return {
            lines: min(cost + cost_on(day, lines - done) for done, cost in before.items() if done <= lines)
            for lines in (choices[n] for n in numbers)
        }

    @cache
    def cost_left(last, done):
        return cost_on(last + timedelta(7), tuple(line for line in choices[-1] - done if line.due <= last))

    return min(
        cost + cost_left(course[-1][0], done)
        for course in futures(0, works.start())
        for done, cost in costs(course).items()
    )


def _shipments(plant):
    """The open lines, with those that ship together as one."""
    whole, found = {line.order for line in plant.orders if line.together}, {}
    for line in (line for line in plant.orders if line.quantity):
        found.setdefault((line.order, line.due) if line.order in whole else line, []).append(line)
    return list(found.values())


def _cost(plant, line, day):
    def size(item):
        parts = [row.quantity * size(row.child) for row in plant.bom if row.parent == item]
        return 1 if item.startswith("P") else sum(parts)

    days = (day - line.due).days
    late = 3 + sum(max(0, days - week) for week in range(0, days, 7)) if days > 0 else 0
    return line.customer_priority * (10 + line.quantity * size(line.item)) * late


def _lacking(plant, lines):
    """The pieces, and the items without parts, that these lines need beyond the stock."""
    need = Counter()
    for line in lines:
        need[line.item] += line.quantity
    for assembly in reversed(plant.assemblies):
        short = need[assembly.item] = max(0, need[assembly.item] - assembly.stock)
        for row in plant.bom:
            if row.parent == assembly.item:
                need[row.child] += short * row.quantity
                need[assembly.item] = 0
    return need - Counter({piece.piece: piece.stock for piece in plant.pieces})
