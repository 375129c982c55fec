"""The firings in turn, and the orders that they complete."""

from collections import Counter, defaultdict
from datetime import date, timedelta
from math import ceil

from benchmarks.schedule.peer.casting import Casting
from benchmarks.schedule.peer.kiln import Loads, add_load_rules
from benchmarks.schedule.peer.programme import Programme, Term
from kilnsolver import InputError, Plant
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Demand
from kilnsolver.flow.process import Process
from kilnsolver.plan.lateness import line_cost
from kilnsolver.plant.calendar import horizon
from kilnsolver.plant.model import Firing, Piece
from kilnsolver.plant.netting import net


class PeerModel:
    """Its `programme` maximises what is saved on `worst`, the cost if no line completes."""

    def __init__(self, plant: Plant, day: date, days: int) -> None:
        if any(row.stock and not row.bought for row in plant.assemblies):
            raise InputError("the peers' model is for plants without assembled stock")
        self.programme, self._plant, self._process = Programme(), plant, Process(plant)
        self._opening, firings, ready = Inventory(self._process, today=day), horizon(plant, day, days), [day]
        for firing in firings:
            ready.append(self._process.ready_day(firing.kiln, firing.start, firing.hours, ready[-1]))
        self._last = ready[-1]
        longest = max(piece.min_hours or 0 for piece in plant.pieces)
        self._overrun = timedelta(0 if all(firing.hours for firing in firings) else ceil(longest / 24))
        """By how much a ready day can be later than here, so that a bought part is there for it."""
        self._needs = {one: self._needs_of(one) for one in self._process.demands if self._cost(one, None)}
        self.worst = sum(self._cost(demand, None) for demand in self._needs)
        wanted = sum(self._needs.values(), Counter[str]())
        self._short = {p.piece: n for p in plant.pieces if (n := wanted[p.piece] - p.stock) > 0}
        useful = {piece: self._useful(piece, refire=False) for piece in self._short}
        self._casting = Casting(self.programme, self._opening, useful, firings[-1].start.date())
        self._fired: dict[bool, dict[str, int]] = {False: {}, True: {}}
        """The variables for each piece's first firings so far, and for its refires."""
        self._done: dict[Demand, int] = {}
        self._add_firings(firings, ready)

    def _add_firings(self, firings: list[Firing], ready: list[date]) -> None:
        """`ready` begins with the day on which the stock ships."""
        by_start: dict[date, dict[str, int]] = {}
        by_ready: dict[date, dict[str, int]] = {}
        for firing, now, following in zip((None, *firings), ready, (*ready[1:], None), strict=True):
            if firing:
                day = firing.start.date()
                self._add_firing(firing, next((by_ready[d] for d in reversed(by_ready) if d < day), {}))
                by_start[day] = by_ready[now] = dict(self._fired[False])
            if following != now:
                self._add_deliveries(now, following)
        for day, fired in by_start.items():
            self._casting.limit(fired, day)

    def _cost(self, demand: Demand, completes: date | None) -> int:
        return sum(line_cost(self._plant, line, completes, self._last) for line in demand.lines)

    def _needs_of(self, demand: Demand) -> Counter[str]:
        units = {line.item: line.quantity for line in demand.lines}
        return Counter(net(self._plant, units, Counter(), self._plant.bought).missing)

    def _useful(self, piece: str, refire: bool) -> int:
        return self._process.fire(piece, refire).output.runs_for(self._short[piece])

    def _add_firing(self, firing: Firing, sorted_out: dict[str, int]) -> None:
        """`sorted_out` has the variables for the first firings whose rejects have been repaired by now."""
        loads: Loads = []
        for refire in (refire for refire in self._fired if self._process.may_fire(firing.kiln, refire)):
            for piece in map(self._plant.piece_by_code.__getitem__, self._short):
                if not firing.hours or piece.stands(firing.hours):
                    loads += self._add_refire(piece, sorted_out) if refire else self._add_first(piece, firing)
        add_load_rules(self.programme, self._plant, firing, loads)

    def _add_first(self, piece: Piece, firing: Firing) -> Loads:
        return self._add_load(piece, self._casting.most(piece.piece, firing.start.date()), refire=False)

    def _add_refire(self, piece: Piece, sorted_out: dict[str, int]) -> Loads:
        _, repaired = self._process.fire(piece.piece).gives
        if (fired := sorted_out.get(piece.piece)) is None:
            return self._add_load(piece, piece.repaired, refire=True)
        most = piece.repaired + repaired.of(self.programme.upper(fired))
        if loads := self._add_load(piece, most, refire=True):
            self.programme.at_most(
                [(self._fired[True][piece.piece], 1), (fired, -repaired.share)], piece.repaired
            )
        return loads

    def _add_load(self, piece: Piece, most: int, *, refire: bool) -> Loads:
        """A variable for the load, and one for all so far, unless there can be none."""
        if not (most := min(most, self._useful(piece.piece, refire))):
            return []
        load, total = self.programme.variable(most), self.programme.variable(most, integer=False)
        fired, terms = self._fired[refire], [(total, 1), (load, -1)]
        terms += [(fired[piece.piece], -1)] if piece.piece in fired else []
        self.programme.at_most(terms, 0)
        self.programme.at_most(((variable, -factor) for variable, factor in terms), 0)
        fired[piece.piece] = total
        return [(piece, load)]

    def _add_deliveries(self, day: date, following: date | None) -> None:
        """A binary for each demand that would lose by waiting longer: whether it is complete by this day."""
        used: defaultdict[str, list[Term]] = defaultdict(list)
        for demand, needs in self._needs.items():
            if saved := self._cost(demand, following) - self._cost(demand, day):
                done = self.programme.variable(1, saved)
                if demand in self._done:
                    self.programme.at_most([(self._done[demand], 1), (done, -1)], 0)
                self._done[demand] = done
                for item, count in needs.items():
                    used[item].append((done, count))
        latest = day + self._overrun
        stock = self._opening.stock(latest)
        for_sale = self._plant.bought - self._process.awaited(self._opening.today, latest)
        for item, terms in used.items():
            if item not in for_sale:
                made = [
                    (fired[item], -self._process.fire(item, refire).output.share)
                    for refire, fired in self._fired.items()
                    if item in fired
                ]
                self.programme.at_most([*terms, *made], stock[item])
