"""Each kind of reason, confirmed against the plant by slow and obvious means."""

from collections import Counter
from itertools import combinations, product

import pytest
from hypothesis import given, settings

from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.model import Restrictions
from kilnsolver.plant.model import Assembly, BomLine
from kilnsolver.report.findings.firing import reports_of
from kilnsolver.report.findings.reasons import OF_ROOM, Kind
from kilnsolver.report.wording import sentences
from kilnsolver.report.wording.words import words_in
from tests.examples import example
from tests.kilnsolver.report.cases import changed, lacking, plan_of, planned_plants
from tests.strategies import seeded

TINY = example("tiny")


def with_pending(plant):
    return plant.stock | {piece.piece: piece.stock + piece.pending for piece in plant.pieces}


class Facts:
    def __init__(self, report, waiting):
        self.report, self.waiting = report, waiting
        self.plant, self.plan = report.plant, report.plan
        self.left = after(self.plant, self.plan)
        self.firing = firing_of(self.plant, self.plan)
        self.piece = self.plant.piece_by_code
        self.load = [self.piece[row.piece] for row in self.plan.placements]
        self.slots = [(car, name) for car in report.layout.cars for name in car.compartments]
        self.open = [slot for slot in self.slots if slot[0].number not in self.plan.restrictions.locked_cars]
        self.held = {(row.car, row.compartment): n for n, row in enumerate(self.plan.placements)}
        self.free = [(car, name) for car, name in self.open if (car.number, name) not in self.held]
        self.next_unit = lacking(self.plant, [waiting.line.item], self.left.stock)

    def fitting(self, code, slots):
        return [(car, name) for car, name in slots if self.piece[code].fits(car.compartments[name])]

    def carried(self, code, count, slots, beside_load=False):
        for chosen in combinations(self.fitting(code, slots), count):
            grams = Counter()
            for row in self.plan.placements if beside_load else ():
                grams[row.car] += self.piece[row.piece].grams
            for car, _ in chosen:
                grams[car.number] += self.piece[code].grams
            if all(grams[car.number] <= car.max_grams for car, _ in chosen):
                return True
        return False

    def conflict(self, a, b):
        return any({row.colour_a, row.colour_b} == {a, b} for row in self.plant.colour_conflicts)

    def share_hours(self, pieces):
        lengths = [self.firing.hours] if self.firing.hours else range(1, 30)
        return any(all(piece.stands(hours) for piece in pieces) for hours in lengths)

    def mm3(self, items):
        return sum(self.piece[code].mm3 * count for code, count in items.items())

    def confirms(self, reason):
        line, volume = self.waiting.line, self.report.layout.max_mm3
        needed = lacking(self.plant, [line.item] * self.waiting.units, self.left.stock)
        alone = lacking(self.plant, [line.item] * line.quantity, with_pending(self.plant))
        assert reason.items
        if reason.kind in OF_ROOM:
            assert all(self.left.piece_by_code[c].pending >= n for c, n in self.next_unit.items())
            assert all(self.next_unit[code] == count for code, count in reason.items.items())
        elif reason.kind not in (Kind.NO_PARTS, Kind.NOT_CAST, Kind.TAKEN):
            assert all(needed[code] == count for code, count in reason.items.items())

        if reason.kind is Kind.SPLIT:
            pieces = [self.piece[code] for code in reason.items]
            return (
                self.mm3(reason.items) > volume
                or not self.share_hours(pieces)
                or any(self.conflict(a.colour, b.colour) for a, b in product(pieces, pieces))
                or not all(self.carried(code, count, self.slots) for code, count in reason.items.items())
            )
        if reason.kind in (Kind.VOLUME, Kind.NOT_CHOSEN):
            assert all(self.carried(code, n, self.free, beside_load=True) for code, n in reason.items.items())
            too_bulky = self.mm3(self.next_unit) + self.mm3(self.plan.loaded) > volume
            return too_bulky == (reason.kind is Kind.VOLUME)
        return all(self._confirms(reason, code, count, alone) for code, count in reason.items.items())

    def _confirms(self, reason, code, count, alone):
        match reason.kind:
            case Kind.NO_PARTS:
                short = self._short_after_lines_ahead()[code]
                return code not in self.piece and code not in self.plant.parts and count == short
            case Kind.NOT_CAST:
                return code in self.piece and alone[code] == count
            case Kind.TAKEN:
                return code in self.piece and alone[code] + count == self._short_after_lines_ahead()[code]
            case Kind.NO_FIT:
                return not self.fitting(code, self.slots)
            case Kind.TOO_HEAVY:
                return self.fitting(code, self.slots) and not self.carried(code, 1, self.slots)
            case Kind.TOO_BULKY:
                return self.piece[code].mm3 > self.report.layout.max_mm3
            case Kind.EXCLUDED:
                return code in self.plan.restrictions.excluded_pieces
            case Kind.COLOUR:
                in_load = reason.colour in {piece.colour for piece in self.load}
                return in_load and self.conflict(reason.colour, self.piece[code].colour)
            case Kind.HOURS:
                return not self.share_hours([*self.load, self.piece[code]])
            case Kind.LOCKED:
                return self.carried(code, count, self.slots) and not self.carried(code, count, self.open)
            case Kind.WEIGHT:
                enough = len(self.fitting(code, self.free)) >= count
                return enough and not self.carried(code, count, self.free, beside_load=True)
        rivals = [
            self.report.destinations[self.held[car.number, name]]
            for car, name in self.fitting(code, self.open)
            if (car.number, name) in self.held
        ]
        day = self.plan.start.date()
        urgent = sum(bool(line) and line.priority(day) > self.waiting.line.priority(day) for line in rivals)
        return (
            len(self.fitting(code, self.free)) < count
            and (reason.occupied, reason.urgent) == (len(rivals), urgent)
            and (0 < urgent == len(rivals)) == (reason.kind is Kind.MORE_URGENT)
        )

    def _short_after_lines_ahead(self):
        ahead = self.report.waiting[: self.report.waiting.index(self.waiting)]
        wanted = [entry.line.item for entry in ahead for _ in range(entry.units)]
        mine, stock = [self.waiting.line.item] * self.waiting.units, with_pending(self.left)
        return lacking(self.plant, wanted + mine, stock) - lacking(self.plant, wanted, stock)


def confirm(report):
    left = after(report.plant, report.plan)
    open_units = {key: line.quantity for key, line in left.lines.items() if line.quantity}
    assert {entry.line.key: entry.units for entry in report.waiting} == open_units
    for entry in report.waiting:
        assert entry.reasons
        for reason in entry.reasons:
            assert Facts(report, entry).confirms(reason), reason

    short = lacking(left, [key.item for key in Counter(open_units).elements()], with_pending(left))
    to_cast = {code: count for code, count in short.items() if code in left.piece_by_code}
    assert {row.piece.piece: row.count for row in report.casting} == to_cast


@settings(seeded, max_examples=250)
@given(planned_plants())
def test_every_waiting_line_has_reasons_that_the_plant_confirms(case):
    for report in reports_of(*case):
        confirm(report)


BOWL, BASIN = 0, 3
SO_2 = 1
NO_GREEN = TINY.replace(orders=TINY.orders[:2])
BOWLS = [(1, "A", "BOWL"), (2, "A", "BOWL")]
ONE_BOWL = changed(NO_GREEN, "orders", SO_2, item="BOWL")
ONE_BASIN = changed(NO_GREEN, "orders", SO_2, item="BASIN")
BOUGHT_IN = changed(NO_GREEN, "orders", SO_2, item="TAP").replace(
    assemblies=(*TINY.assemblies, Assembly(item="TAP"))
)
THREE_BOWLS = ONE_BOWL.replace(
    orders=NO_GREEN.orders[1:], bom=(BomLine(parent="WC", child="BOWL", quantity=3),)
)

CASES = {
    Kind.NO_PARTS: (BOUGHT_IN, [], {}, "Short of 1 x TAP, with no parts"),
    Kind.NO_FIT: (
        changed(ONE_BOWL, "pieces", BOWL, height_mm=451),
        [],
        {},
        "No compartment or deck of this kiln fits BOWL.",
    ),
    Kind.TOO_HEAVY: (changed(ONE_BOWL, "pieces", BOWL, weight_kg=40.001), [], {}, "for BOWL can carry"),
    Kind.TOO_BULKY: (changed(ONE_BOWL, "kilns", 0, max_volume_m3=0.1), [], {}, "too small for BOWL."),
    Kind.NOT_CAST: (changed(ONE_BOWL, "orders", SO_2, quantity=5), [], {}, "Cast 2 x BOWL."),
    Kind.EXCLUDED: (ONE_BOWL, [], {"excluded_pieces": ["BOWL"]}, "Excluded from this firing: BOWL."),
    Kind.COLOUR: (ONE_BOWL, [(1, "B", "BASIN-G")], {}, "BOWL cannot be fired with the colour green."),
    Kind.HOURS: (changed(ONE_BOWL, "firings", 0, hours=12), [], {}, "length does not suit BOWL."),
    Kind.SPLIT: (THREE_BOWLS, [], {}, "One unit needs 3 x BOWL, which cannot go into one firing."),
    Kind.LOCKED: (ONE_BOWL, [], {"locked_cars": [1, 2]}, "not locked cannot take 1 x BOWL."),
    Kind.MORE_URGENT: (
        changed(ONE_BOWL, "orders", 0, item="BOWL", quantity=2),
        BOWLS,
        {},
        "No room for 1 x BOWL: more urgent work holds the compartments that fit (2).",
    ),
    Kind.OTHER_WORK: (
        changed(changed(ONE_BOWL, "orders", 0, item="BOWL", quantity=1), "orders", SO_2, quantity=2),
        BOWLS,
        {},
        "hold more urgent work (1) or other work (1).",
    ),
    Kind.WEIGHT: (
        changed(ONE_BASIN, "pieces", BASIN, weight_kg=16),
        BOWLS,
        {},
        "free for 1 x BASIN cannot take",
    ),
    Kind.VOLUME: (
        changed(ONE_BASIN, "kilns", 0, max_volume_m3=0.22),
        BOWLS,
        {},
        "volume left for 1 x BASIN.",
    ),
    Kind.NOT_CHOSEN: (ONE_BASIN, [], {}, "The next unit needs 1 x BASIN."),
    Kind.TAKEN: (changed(ONE_BOWL, "pieces", BOWL, pending=2), [], {}, "cast a further 1 x BOWL."),
}


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_reason_arises_and_is_put_in_words(kind):
    plant, load, fixed, expected = CASES[kind]
    [report] = reports_of(plant, [plan_of(plant, load, restrictions=Restrictions(**fixed))])
    confirm(report)
    [waiting] = (entry for entry in report.waiting if entry.line.order == "SO-2")
    assert kind in [reason.kind for reason in waiting.reasons]
    assert expected in sentences.why(waiting, words_in("en"))[1].replace(sentences.TIMES, " x ")
    assert "{" not in sentences.why(waiting, words_in("es"))[1]
