"""Each reason for a late line, confirmed against the plant and the schedule by slow and obvious means."""

from collections import Counter
from datetime import date, timedelta
from functools import cache, partial
from itertools import product

import pytest

import kilnsolver
from kilnsolver.plan.score import hours_of
from kilnsolver.report.findings.schedule.causes import Cause
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.wording.schedule import why
from kilnsolver.report.wording.words import LANGUAGES, words_in
from tests.examples import changed
from tests.kilnsolver.report.cases import any_schedule, lacking, most_more, schedule_of, with_one_more
from tests.kilnsolver.report.works import Works, share
from tests.tiny_plants import DAY, tiny_plant

IN_THE_FIRINGS = (Cause.ROOM, Cause.COLOURS, Cause.HOURS, Cause.KEPT)
OF_THE_PROCESS = {
    *(Cause.BOUGHT, Cause.REFIRE, Cause.MOULDS_OUT, Cause.SHOP_RESTS, Cause.SHOP),
    *(Cause.OTHER_COLOURS, Cause.TOGETHER),
}
ENOUGH = 40
"""More pieces than the lines of a tiny plant need."""


class Facts(Works):
    """The plant once every firing that is ready by the reason's day has been carried out."""

    def __init__(self, plant, schedule, line, delay):
        super().__init__(plant, schedule)
        self.line, self.delay = line, delay
        self.cut = sum(day <= delay.by for day in self.ready)
        self.lacks = self.lacks_after(self.cut)

    def lacks_after(self, cut):
        left = self.left(self.line, cut)
        assert left > 0 or cut > self.cut or self.delay.cause in (Cause.OVERDUE, Cause.TOGETHER)
        return lacking(self.plant, [self.line.item] * left, self.stock(cut), self.days[cut])

    def takes(self, position, code, refire=False):
        """Whether that firing could take the piece at all."""
        firing = self.firings[position].model_copy(update={"hours": None})
        return any(with_one_more(self.plant, firing, [], code, refire))

    def fullest(self, code, other_colours=True, **limits):
        """The loads with as many more as can be had, each as early as it can, if room were no matter."""
        loads = [load.copy() for load in self.loads[: self.cut]]
        if not other_colours:
            loads = [Counter({key: n for key, n in load.items() if key[0] == code}) for load in loads]
        supply = cache(partial(self.supply, **limits))
        planned = cache(lambda other, day: self.piece[other].pending + self.arrived(other, day))

        def ours(other, day):
            return supply(other, day) if other in (code, self.body(code)) else planned(other, day)

        for n, refire in product(range(self.cut), (False, True)):
            for _ in range(ENOUGH if self.takes(n, code, refire) else 0):
                loads[n][code, refire] += 1
                if not self.can_supply(code, loads, ours):
                    loads[n][code, refire] -= 1
                    break
        return loads

    def most(self, code, **suppose):
        return self.good(code, self.fullest(code, **suppose))

    def wanted(self, code):
        return self.good(code, self.loads[: self.cut]) + self.lacks[code]

    def room(self, position, code, refire):
        firing, plan = self.firings[position], self.plans[position]
        ready = self.ready_day(firing, hours_of(self.plant, firing, plan.loaded + Counter([code])))
        if position in self.schedule.kept or ready > self.delay.by:
            return 0
        limit = next(n for n in range(99) if share(self.piece[code].yield_, n) > self.lacks[code])
        return most_more(self.plant, firing, plan.placements, code, limit, refire)

    def can_be_loaded(self, code):
        """Whether any choice of additions to the firings gives the line what it lacks of this piece."""
        piece, choices, supply = self.piece[code], [], cache(self.supply)
        for n in range(self.cut):
            first = self.room(n, code, False)
            again = self.room(n, code, True) if piece.refire or piece.repaired else 0
            splits = (x for x in product(range(first + 1), range(again + 1)) if sum(x) <= max(first, again))
            choices.append([self.loads[n] + Counter({(code, False): a, (code, True): b}) for a, b in splits])
        return any(
            self.good(code, loads) >= self.wanted(code) and self.can_supply(code, loads, supply)
            for loads in product(*choices)
        )

    def made_of(self, item):
        return {item}.union(*map(self.made_of, self.plant.parts.get(item, ())))

    def confirms(self):
        cause, items = self.delay.cause, self.delay.items
        if cause is Cause.OVERDUE:
            return self.line.due < DAY == self.delay.by
        if cause is Cause.TOGETHER:
            others = {x.item: self.left(x, self.cut) for x in self.ships_with(self.line) if x != self.line}
            return items and all(others[item] == count > 0 for item, count in items.items())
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
        piece, firing = self.piece[code], self.firings[position]
        inside = [self.piece[other] for other in self.plans[position].loaded]
        conflicts = [{row.colour_a, row.colour_b} for row in self.plant.colour_conflicts]
        clash = any({piece.colour, other.colour} in conflicts for other in inside)
        lengths = [firing.hours] if firing.hours else range(40)
        suits = any(
            all(x.stands(hours) for x in (piece, *inside)) and self.ready_day(firing, hours) <= self.delay.by
            for hours in lengths
        )
        kept = position in self.schedule.kept
        facts = {Cause.KEPT: kept, Cause.COLOURS: clash, Cause.HOURS: not suits}
        takes = self.takes(position, code) or self.takes(position, code, refire=True)
        return takes and facts.get(self.delay.cause, not any(facts.values()))

    def confirms_of(self, code):
        cause, piece = self.delay.cause, self.piece.get(code)
        if cause is Cause.BOUGHT:
            [part] = (row for row in self.plant.assemblies if row.item == code and row.bought)
            return self.delay.days == (DAY + timedelta(part.lead_days),) > (self.days[self.cut],)
        if cause is Cause.NO_PARTS:
            return piece is None and code not in self.plant.parts and code not in self.plant.bought
        if cause in (Cause.NO_FIRING, Cause.NO_KILN):
            firings = range(self.cut if cause is Cause.NO_FIRING else len(self.plans))
            return not any(self.takes(n, code) for n in firings) and not (
                self.cut and self.can_be_loaded(code)
            )
        if cause in IN_THE_FIRINGS:
            return not self.can_be_loaded(code)
        if cause is Cause.REFIRE:
            fired = sum(load[code, False] for load in self.loads[: self.cut])
            every = Counter({(code, False): fired, (code, True): piece.repaired + share(piece.refire, fired)})
            return self.good(code, [every]) >= self.wanted(code) and not self.can_be_loaded(code)
        if cause is Cause.NOT_CHOSEN:
            one_more = [*self.loads[: self.cut], Counter([(code, False)])]
            one_would_do = self.good(code, one_more) >= self.wanted(code)
            return self.most(code) >= self.wanted(code) and (self.can_be_loaded(code) or not one_would_do)
        return self.most(code) < self.wanted(code) and self.confirms_supply(code)

    def confirms_supply(self, code):
        cause, body, wanted = self.delay.cause, self.body(code), self.wanted(code)
        row, full_moulds = self.moulded[body], self.most(code, shop_limit=False) >= wanted
        if cause is Cause.SHOP:
            return full_moulds and row.shop in self.delay.sources
        if cause in (Cause.TAKEN, Cause.OTHER_COLOURS, Cause.REJECTS):
            alone = lacking(self.plant, [self.line.item] * self.line.quantity, self.plant.stock)[code]
            most = self.most(code, shop_limit=full_moulds)
            loads = self.fullest(code, shop_limit=full_moulds, other_colours=False)
            first, again = (sum(load[code, refire] for load in loads) for refire in (False, True))
            return {
                Cause.TAKEN: most >= alone and self.others_take(code),
                Cause.OTHER_COLOURS: most < alone <= self.good(code, loads) and body in self.delay.sources,
                Cause.REJECTS: self.good(code, loads)
                < alone
                <= first + min(again, self.piece[code].repaired),
            }[cause]
        start = max(self.plans[n].start.date() for n in range(self.cut) if self.takes(n, code))
        castable = row.cast_days is not None and row.casts_per_day != 0
        days = self.casting_days(body, start) if castable else []
        with_arrivals = self.most(code, shop_limit=False, arrived_by=date.max) >= wanted
        every_day = self.most(code, shop_limit=False, days_off=False) >= wanted
        out = tuple(day for day in days if self.moulds_out(body, day))
        rests = tuple(day for day in days if self.shop_rests(row.shop, day))
        named = self.delay.sources
        return (
            not full_moulds
            and {
                Cause.NOT_CAST: not castable and not with_arrivals,
                Cause.DRYING: not days and (castable or with_arrivals),
                Cause.MOULDS: days and row.casts_per_day and not every_day and body in named,
                Cause.MOULDS_OUT: out and out == self.delay.days and body in named,
                Cause.SHOP_RESTS: every_day
                and rests
                and rests == self.delay.days
                and (row.shop or "") in named,
            }[cause]
        )


def confirm(plant, schedule):
    """The causes that the report gives."""
    report, causes, works = ScheduleReport(plant, schedule), Counter(), Works(plant, schedule)
    last = works.ready[-1]
    late = {x.key for x in schedule.lines if (x.completes > x.due if x.completes else x.due <= last)}
    assert {fate.line.key for fate in report.fates if fate.delays} == late
    assert sum(fate.cost for fate in report.late) == schedule.cost
    assert sum(hold.lines for hold in report.holds) == len(late)
    reasons = {fate.line: fate.delays for fate in report.late}
    for line, delays in reasons.items():
        for delay in delays:
            assert Facts(plant, schedule, line, delay).confirms(), (line, delay)
            assert not delay.behind or any(delay.behind in reasons[x] for x in works.ships_with(line))
            causes[delay.cause] += 1
        for language in LANGUAGES:
            text = why(delays, words_in(language))[1]
            assert all(name in text for delay in delays for name in (*delay.items, *delay.sources))
    return causes


def test_each_reason_given_for_a_late_line_is_true_and_every_kind_arises():
    causes = Counter()
    for seed in range(300):
        plant = tiny_plant(seed)
        causes += confirm(plant, any_schedule(plant, seed))
    assert set(causes) == set(Cause) - OF_THE_PROCESS


def test_so_it_is_with_the_whole_process_and_after_an_evening_run():
    causes = Counter()
    for seed in range(600):
        plant = tiny_plant(seed, process=True)
        causes += confirm(plant, any_schedule(plant, seed, None if seed % 4 else DAY + timedelta(1)))
    assert set(causes) == set(Cause)


@pytest.mark.parametrize(
    ("cast_from", "cause"), [(None, Cause.NOT_CHOSEN), (DAY + timedelta(1), Cause.DRYING)]
)
def test_after_an_evening_run_the_day_that_is_over_does_not_count_for_casting(cast_from, cause):
    order = {"order": "A", "item": "LID", "quantity": 1, "due": DAY + timedelta(1)}
    plant = changed("tiny", {"LID": {"pending": 0, "stock": 0, "cast_days": 1}}, orders=[order])
    [fate] = ScheduleReport(plant, schedule_of(plant, cast_from=cast_from)).late
    assert [delay.cause for delay in fate.delays] == [cause]


def test_a_shop_that_rests_is_named_apart_from_the_plants_own_rest():
    plant = tiny_plant(1710, process=True)
    assert confirm(plant, any_schedule(plant, 1710))[Cause.SHOP_RESTS] == 2


def test_a_line_that_waits_for_its_container_counts_under_the_reason_of_the_line_that_holds_it():
    order = {"order": "A", "quantity": 1, "due": DAY + timedelta(1), "together": True}
    orders = [order | {"item": "LID"}, order | {"item": "BASIN"}]
    plant = changed("tiny", {"LID": {"pending": 0, "stock": 0, "cast_days": 5}}, orders=orders)
    report = ScheduleReport(plant, schedule_of(plant))
    reasons = {fate.line.item: why(fate.delays, words_in("en")) for fate in report.late}
    assert reasons["LID"][0] == "Drying"
    assert [text.replace("\xa0", " ") for text in reasons["BASIN"]] == [
        "Ships together",
        "It ships together with 1 \u00d7 LID, still open on Tue 2 Mar (Drying).",
    ]
    assert [(hold.cause, hold.lines, hold.items) for hold in report.holds] == [(Cause.DRYING, 2, ["LID"])]


@pytest.mark.parametrize("process", [False, True])
def test_the_reasons_are_true_of_the_searchs_own_schedules_too(process):
    options = kilnsolver.ScheduleOptions(date=DAY, generations=2, islands=1)
    plants = (tiny_plant(seed, process=process) for seed in range(25))
    assert sum((confirm(plant, kilnsolver.schedule(plant, options)) for plant in plants), Counter())
