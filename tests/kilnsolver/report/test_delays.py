"""Each reason for a late line, confirmed against the plant and the schedule by slow and obvious means."""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from itertools import accumulate, product

import kilnsolver
from kilnsolver.plan.score import hours_of
from kilnsolver.report.findings.schedule.delays import Cause
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.wording.schedule import why
from kilnsolver.report.wording.words import LANGUAGES, words_in
from tests.kilnsolver.report.cases import any_schedule, lacking, most_more, take, with_one_more
from tests.tiny_plants import DAY, tiny_plant

IN_THE_FIRINGS = (Cause.ROOM, Cause.COLOURS, Cause.HOURS, Cause.KEPT)


def end_day(start, hours):
    return (start + timedelta(hours=hours or 0)).date()


class Facts:
    """The plant once every firing that is ready by the reason's day has been carried out."""

    def __init__(self, plant, schedule, line, delay):
        self.plant, self.schedule, self.line, self.delay = plant, schedule, line, delay
        self.piece, self.plans = plant.piece_by_code, schedule.plans
        ready = accumulate((end_day(plan.start, plan.hours) for plan in self.plans), max)
        self.cut = sum(day <= delay.by for day in ready)
        self.fired = sum((plan.loaded for plan in self.plans[: self.cut]), Counter())
        self.lacks = self.lacks_after(self.cut)

    def good(self, code, fired):
        return int(Fraction(str(self.piece[code].yield_)) * fired)

    def deliveries(self, cut):
        return [*self.schedule.from_stock, *(row for plan in self.plans[:cut] for row in plan.deliveries)]

    def lacks_after(self, cut):
        stock, rows = dict(self.plant.stock), self.deliveries(cut)
        for code, count in sum((plan.loaded for plan in self.plans[:cut]), Counter()).items():
            stock[code] += self.good(code, count)
        assert not take(self.plant, [row.item for row in rows for _ in range(row.quantity)], stock)
        left = self.line.quantity - sum(row.quantity for row in rows if row.key == self.line.key)
        assert left > 0 or cut > self.cut or self.delay.cause is Cause.OVERDUE
        return lacking(self.plant, [self.line.item] * left, stock)

    def takes(self, position, code):
        """Whether the kiln of that firing could take the piece at all."""
        firing = self.plant.firings[position].model_copy(update={"hours": None})
        return any(with_one_more(self.plant, firing, [], code))

    def supply(self, code, day):
        piece = self.piece[code]
        count = piece.pending + sum(
            x.quantity for x in self.plant.arrivals if x.piece == code and x.date <= day
        )
        if piece.cast_days is not None:
            dry = (DAY + timedelta(n + piece.cast_days) for n in range(9))
            count += sum(99 if piece.casts_per_day is None else piece.casts_per_day for d in dry if d <= day)
        return count

    def last_start(self, code):
        return max(self.plans[n].start.date() for n in range(self.cut) if self.takes(n, code))

    def enough(self, code, fired):
        return self.good(code, fired) >= self.good(code, self.fired[code]) + self.lacks[code]

    def room(self, position, code, limit):
        firing, plan = self.plant.firings[position], self.plans[position]
        end = end_day(firing.start, hours_of(self.plant, firing, plan.loaded + Counter([code])))
        if position in self.schedule.kept or end > self.delay.by:
            return 0
        return most_more(self.plant, firing, plan.placements, code, limit)

    def can_be_loaded(self, code):
        """Whether any choice of additions to the firings gives the line what it lacks of this piece."""
        limit = next(n for n in range(99) if self.enough(code, self.fired[code] + n))
        for more in product(*(range(self.room(n, code, limit) + 1) for n in range(self.cut))):
            fired = list(accumulate(plan.loaded[code] + n for plan, n in zip(self.plans, more, strict=False)))
            supplied = (self.supply(code, plan.start.date()) for plan in self.plans)
            if sum(more) >= limit and all(a <= b for a, b in zip(fired, supplied, strict=False)):
                return True
        return False

    def made_of(self, item):
        return {item}.union(*map(self.made_of, self.plant.parts.get(item, ())))

    def confirms(self):
        cause, items = self.delay.cause, self.delay.items
        if cause is Cause.OVERDUE:
            return self.line.due < DAY == self.delay.by
        if not self.lacks:
            later = [self.lacks_after(n) for n in range(self.cut + 1, len(self.plans) + 1)]
            if cause is Cause.NOT_CHOSEN:
                return not items and not any(later)
            return cause is Cause.TAKEN and items in later and all(map(self.others_take, items))
        assert items
        assert all(self.lacks[code] == count for code, count in items.items())
        assert bool(self.delay.firings) == (cause in IN_THE_FIRINGS)
        assert all(n < self.cut and any(self.bars(n, code) for code in items) for n in self.delay.firings)
        return all(map(self.confirms_of, items))

    def others_take(self, code):
        rows = self.deliveries(len(self.plans))
        return any(row.key != self.line.key and code in self.made_of(row.item) for row in rows)

    def bars(self, position, code):
        piece, firing = self.piece[code], self.plant.firings[position]
        inside = [self.piece[other] for other in self.plans[position].loaded]
        conflicts = [{row.colour_a, row.colour_b} for row in self.plant.colour_conflicts]
        clash = any({piece.colour, other.colour} in conflicts for other in inside)
        lengths = [firing.hours] if firing.hours else range(40)
        suits = any(
            all(x.stands(hours) for x in (piece, *inside)) and end_day(firing.start, hours) <= self.delay.by
            for hours in lengths
        )
        kept = position in self.schedule.kept
        facts = {Cause.KEPT: kept, Cause.COLOURS: clash, Cause.HOURS: not suits}
        return self.takes(position, code) and facts.get(self.delay.cause, not any(facts.values()))

    def confirms_of(self, code):
        cause, piece = self.delay.cause, self.piece.get(code)
        if cause is Cause.NO_FIRING:
            return not any(self.takes(n, code) for n in range(self.cut))
        if cause is Cause.NO_PARTS:
            return piece is None and code not in self.plant.parts
        if cause is Cause.NO_KILN:
            return not any(self.takes(n, code) for n in range(len(self.plans)))
        if cause in IN_THE_FIRINGS:
            return not self.can_be_loaded(code)
        start = self.last_start(code)
        most, castable = self.supply(code, start), piece.cast_days is not None and piece.casts_per_day != 0
        alone = lacking(self.plant, [self.line.item] * self.line.quantity, self.plant.stock)[code]
        if cause is Cause.NOT_CHOSEN:
            one_would_do = self.enough(code, self.fired[code] + 1)
            return self.enough(code, most) and (self.can_be_loaded(code) or not one_would_do)
        dries = castable and DAY + timedelta(piece.cast_days) <= start
        with_arrivals = self.enough(code, self.supply(code, DAY + timedelta(9)))
        return (
            not self.enough(code, most)
            and {
                Cause.NOT_CAST: not castable and not with_arrivals,
                Cause.DRYING: not dries and (castable or with_arrivals),
                Cause.MOULDS: dries and piece.casts_per_day,
                Cause.REJECTS: self.good(code, most) < alone <= most,
                Cause.TAKEN: self.good(code, most) >= alone and self.others_take(code),
            }[cause]
        )


def confirm(plant, schedule):
    """The causes that the report gives."""
    report, causes = ScheduleReport(plant, schedule), Counter()
    last = max(end_day(plan.start, plan.hours) for plan in schedule.plans)
    late = {x.key for x in schedule.lines if (x.completes > x.due if x.completes else x.due <= last)}
    assert {fate.line.key for fate in report.fates if fate.delays} == late
    assert sum(fate.cost for fate in report.late) == schedule.cost
    assert sum(hold.lines for hold in report.holds) == len(late)
    for fate in report.late:
        for delay in fate.delays:
            assert Facts(plant, schedule, fate.line, delay).confirms(), (fate.line, delay)
            causes[delay.cause] += 1
        for language in LANGUAGES:
            assert all(item in why(fate.delays, words_in(language))[1] for item in fate.delays[0].items)
    return causes


def test_each_reason_given_for_a_late_line_is_true_and_every_kind_arises():
    causes = Counter()
    for seed in range(300):
        plant = tiny_plant(seed)
        causes += confirm(plant, any_schedule(plant, seed))
    assert set(causes) == set(Cause)


def test_the_reasons_are_true_of_the_searchs_own_schedules_too():
    options = kilnsolver.ScheduleOptions(date=DAY, generations=2, islands=1)
    plants = map(tiny_plant, range(25))
    assert sum((confirm(plant, kilnsolver.schedule(plant, options)) for plant in plants), Counter())
