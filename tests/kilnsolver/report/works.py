"""A schedule's pieces counted from the plant's tables by slow and obvious means, without the inventory."""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from itertools import accumulate

from kilnsolver.plant.weekdays import weekdays_of
from tests.kilnsolver.report.cases import take
from tests.tiny_plants import DAY

PLENTY = 99


def share(written, count):
    return int(Fraction(str(written)) * count)


class Works:
    def __init__(self, plant, schedule):
        self.plant, self.schedule, self.plans, self.piece = (
            plant,
            schedule,
            schedule.plans,
            plant.piece_by_code,
        )
        self.moulded = self.piece | {row.body: row for row in plant.bodies}
        self.firings = [firing for firing in plant.firings if firing.cars != 0]
        self.ready = list(accumulate((self.ready_day(plan, plan.hours) for plan in self.plans), max))
        self.days = [DAY, *self.ready]
        self.loads = [Counter((row.piece, row.refire) for row in plan.placements) for plan in self.plans]
        self.cast_from = schedule.cast_from or DAY

    def ready_day(self, firing, hours):
        [kiln] = (row for row in self.plant.kilns if row.kiln == firing.kiln)
        return (firing.start + timedelta(days=kiln.finish_days, hours=hours or 0)).date()

    def body(self, code):
        return self.piece[code].body or code

    def good(self, code, loads):
        piece = self.piece[code]
        first, again = (sum(load[code, refire] for load in loads) for refire in (False, True))
        return share(piece.yield_, first) + share(piece.refire_yield or piece.yield_, again)

    def deliveries(self, cut):
        return [*self.schedule.from_stock, *(row for plan in self.plans[:cut] for row in plan.deliveries)]

    def left(self, line, cut):
        return line.quantity - sum(row.quantity for row in self.deliveries(cut) if row.key == line.key)

    def arrived(self, code, day):
        return sum(row.quantity for row in self.plant.arrivals if row.piece == code and row.date <= day)

    def stock(self, cut):
        """Once so many firings have made their deliveries."""
        stock, day = dict(self.plant.stock), self.days[cut]
        for code in self.piece:
            stock[code] += self.good(code, self.loads[:cut])
        for item in self.plant.bought:
            stock[item] += self.arrived(item, day)
        units = [row.item for row in self.deliveries(cut) for _ in range(row.quantity)]
        assert not take(self.plant, units, stock, day)
        return stock

    def ships_with(self, line):
        """The open lines that ship as one with this line, itself among them."""
        if not any(row.together and row.order == line.order for row in self.plant.orders):
            return [line]
        return [
            x for x in self.plant.lines.values() if x.quantity and (x.order, x.due) == (line.order, line.due)
        ]

    def moulds_out(self, body, day):
        return any(row.piece == body for row in self._closed(day))

    def shop_rests(self, shop, day):
        closed = any(not row.piece and not row.kiln and row.shop in (None, shop) for row in self._closed(day))
        return closed or any(
            x.shop == shop and day.weekday() not in weekdays_of(x.days) for x in self.plant.shops
        )

    def cast(self, day, wanted):
        return sum(x.quantity for x in self.schedule.casts if x.date == day and wanted(x.piece))

    def most_casts(self, body, day, shop_limit=True, days_off=True):
        row = self.moulded[body]
        if day < self.cast_from or (
            days_off and (self.moulds_out(body, day) or self.shop_rests(row.shop, day))
        ):
            return 0
        most = PLENTY if row.casts_per_day is None else row.casts_per_day
        for shop in self.plant.shops:
            if shop_limit and shop.shop == row.shop and shop.casts_per_day is not None:
                others = self.cast(day, lambda code: code != body and self.moulded[code].shop == row.shop)
                most = min(most, shop.casts_per_day - others)
        return most - most % row.batch

    def casting_days(self, body, day):
        """Those from which a cast is dry by that day."""
        days = (self.cast_from + timedelta(n) for n in range(30))
        drying = self.moulded[body].cast_days
        return [] if drying is None else [one for one in days if one + timedelta(drying) <= day]

    def supply(self, code, day, arrived_by=None, **limits):
        """The unfired pieces or bodies that there can have been by that day."""
        row = self.moulded[code]
        casts = sum(self.most_casts(code, one, **limits) for one in self.casting_days(code, day))
        return row.pending + self.arrived(code, arrived_by or day) + share(row.green_yield, casts)

    def glazed(self, loads, supply):
        """For each load, the pieces that come from bodies, since too few are glazed already."""
        used, lists = Counter(), []
        for load, plan in zip(loads, self.plans, strict=False):
            lists.append(Counter())
            for (code, refire), count in load.items():
                if not refire:
                    there = min(count, supply(code, plan.start.date()) - used[code])
                    used[code] += there
                    lists[-1][code] = count - there
        return [+counts for counts in lists]

    def can_supply(self, code, loads, supply):
        """Whether there are pieces for these loads of one piece, and bodies for all its colours."""
        piece, body, bodies = self.piece[code], self.body(code), 0
        for n, glazed in enumerate(self.glazed(loads, supply)):
            day = self.plans[n].start.date()
            bodies += sum(count for other, count in glazed.items() if self.body(other) == body)
            repairable = sum(
                x[code, False] for x, ready in zip(loads, self.ready, strict=False) if ready < day
            )
            refired = sum(load[code, True] for load in loads[: n + 1])
            if refired > piece.repaired + share(piece.refire, repairable):
                return False
            if bodies > (supply(body, day) if piece.body else 0):
                return False
        return True

    def _closed(self, day):
        return [row for row in self.plant.closed if row.date <= day <= (row.until or row.date)]
