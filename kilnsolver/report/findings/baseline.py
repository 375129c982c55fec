"""Loading without a search: one order line after another, as a careful planner would by hand."""

from collections import Counter
from collections.abc import Iterable, Mapping

from kilnsolver.flow.counts import with_counts
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import stock_after
from kilnsolver.plan.deliveries import deliverable, top_up
from kilnsolver.plan.model import Delivery, Placement, Plan
from kilnsolver.plan.score import hours_of, score_of
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Firing, LineKey, OrderLine, Plant
from kilnsolver.plant.netting import net
from kilnsolver.report.findings.pegging import claim
from kilnsolver.report.findings.space.room import Mix, Room


class HandLoader:
    """Adds to the load of `start`, within its restrictions. It never moves a piece or breaks a rule."""

    def __init__(self, plant: Plant, firing: Firing, layout: Layout, start: Plan) -> None:
        self.plant = plant
        self.placements = list(start.placements)
        self.loaded = start.loaded
        self.delivered = start.delivered
        self.stock = stock_after(plant, self.loaded, self.delivered)
        self._excluded = set(start.restrictions.excluded_pieces)
        self.room = Room(plant, layout, start.placements, set(start.restrictions.locked_cars))
        self._mix = Mix.empty(plant, firing).plus([plant.piece_by_code[code] for code in self.loaded])

    def serve(self, lines: Iterable[OrderLine]) -> None:
        """Deliver as many whole units of each line in turn as the stock and the kiln allow."""
        for line in lines:
            while left := line.quantity - self.delivered[line.key]:
                if not self.load(net(self.plant, {line.item: 1}, self.stock).missing):
                    break
                units = deliverable(self.plant, line.item, left, self.stock)
                claim(self.plant, line.item, units, self.stock)
                self.delivered[line.key] += units

    def fill(self, wanted: Iterable[tuple[str, int]]) -> None:
        """Load up to so many of each piece in turn."""
        for code, count in wanted:
            if self.room.full:
                return
            while count and self.load({code: 1}):
                count -= 1

    def load(self, counts: Mapping[str, int]) -> bool:
        """Load all of these pieces, or none."""
        if not counts:
            return True
        if self.room.full or not all(self._available(code) >= count for code, count in counts.items()):
            return False
        kinds = sorted((self.plant.piece_by_code[code] for code in counts), key=lambda piece: -piece.mm3)
        placed: list[Placement] = []
        for piece in (kind for kind in kinds for _ in range(counts[kind.piece])):
            if (placement := self.room.take(piece)) is None:
                return self._undo(placed)
            placed.append(placement)
        if not self._mix.admits(kinds):
            return self._undo(placed)
        self._mix = self._mix.plus(kinds)
        self.placements += placed
        for code, count in counts.items():
            self.loaded[code] += count
            self.stock[code] += count
        return True

    def _available(self, code: str) -> int:
        piece = self.plant.piece_by_code.get(code)
        return 0 if piece is None or code in self._excluded else piece.pending - self.loaded[code]

    def _undo(self, placed: list[Placement]) -> bool:
        for placement in reversed(placed):
            self.room.give_back(self.plant.piece_by_code[placement.piece], placement)
        return False


def with_loadable(plant: Plant, firing: Firing, loaded: Mapping[str, int]) -> Plant:
    """The plant in which `pending` is what this firing alone can load.

    Those are the glazed pieces if its kiln takes any, and the bodies and repaired pieces of its own load.
    """
    first = Process(plant).may_fire(firing.kiln, refire=False)
    pending = {row.piece: max(row.pending * first, loaded.get(row.piece, 0)) for row in plant.pieces}
    changed = {code: count for code, count in pending.items() if count != plant.piece_by_code[code].pending}
    return with_counts(plant, changed, {}, {}) if changed else plant


def earliest_due_date(plant: Plant, firing: Firing, plan: Plan) -> Plan:
    """The same firing loaded by earliest due date, and scored as `plan` is.

    It keeps the plan's locked cars and exclusions, and serves required orders first. The room that
    whole units leave goes to pieces that orders still lack, then to any pending piece, largest first.
    """
    fixed, day = plan.restrictions, firing.start.date()
    kept = tuple(row for row in plan.placements if row.car in fixed.locked_cars)
    start = plan.model_copy(update={"placements": kept, "deliveries": ()})
    loader = HandLoader(plant, firing, layout_of(plant, firing.kiln, firing.cars), start)
    lines = sorted(
        plant.lines.values(),
        key=lambda line: (line.order not in fixed.required_orders, line.due, -line.customer_priority),
    )
    loader.serve(lines)
    stock = dict(loader.stock)
    unserved = ((line.item, line.quantity - loader.delivered[line.key]) for line in lines)
    loader.fill(lack for item, units in unserved for lack in claim(plant, item, units, stock).items())
    loader.fill((piece.piece, piece.pending) for piece in sorted(plant.pieces, key=lambda piece: -piece.mm3))

    delivered: Counter[LineKey] = loader.delivered + top_up(plant, day, loader.loaded, loader.delivered)
    return Plan(
        firing=plan.firing,
        kiln=plan.kiln,
        start=plan.start,
        hours=hours_of(plant, firing, loader.loaded),
        objective=plan.objective,
        weights=plan.weights,
        score=score_of(plant, firing, plan.objective, plan.weights, loader.loaded, delivered),
        placements=tuple(loader.placements),
        deliveries=tuple(Delivery(**key._asdict(), quantity=units) for key, units in delivered.items()),
        # Loading by date may fail to complete a required order, so it makes no such promise.
        restrictions=fixed.model_copy(update={"required_orders": ()}),
    )
