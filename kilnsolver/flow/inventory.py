"""The sum of all movements: what is there by when, and who gets it."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta

from kilnsolver.flow.counts import Counts, counted
from kilnsolver.flow.model import Action, Buffer, Cause, Movement, Operation, Resource, State, later
from kilnsolver.flow.process import Process
from kilnsolver.plant.model import Arrival, LineKey, Plant
from kilnsolver.plant.netting import net

PLANNED, RECORDED = Cause(), Cause(status="recorded")


class Inventory:
    """It judges nothing, so a level may fall below 0.

    A question about a day counts the movements up to and with that day. With `upto`, it counts only the
    first so many that were entered, which tells the firings of one day apart.
    """

    def __init__(self, process: Process, opening: Counts | None = None, today: date = date.min) -> None:
        """`opening` stands in for the plant's own counts. No purchase is made before `today`."""
        self.process, self.today = process, today
        self.opening = opening or Counts.of(process.plant)
        self.movements: list[Movement] = []
        self.runs: Counter[Operation] = Counter()
        self.used: Counter[tuple[Resource, date]] = Counter()
        self.shipped: Counter[LineKey] = Counter()
        self._accounts: dict[Buffer, _Account] = {}
        for row in self.opening.arrivals:
            self.add(process.arrival(row))

    def level(self, buffer: Buffer, day: date = date.max, upto: int | None = None) -> int:
        column = self._column(buffer)
        level = getattr(self.opening, column).get(buffer.item, 0) if column else 0
        if (account := self._accounts.get(buffer)) is None:
            return level
        if upto is None or upto > account.positions[-1]:
            return level + account.change_by(day)
        earlier = (self.movements[at] for at in account.positions if at < upto)
        return level + sum(one.quantity for one in earlier if one.when <= day)

    def stock(self, day: date = date.max, upto: int | None = None) -> Mapping[str, int]:
        """The good units of each item. It is a view, and copies nothing."""
        return _Stock(self, day, upto)

    def movements_of(self, buffer: Buffer) -> list[Movement]:
        account = self._accounts.get(buffer)
        return [self.movements[at] for at in account.positions] if account else []

    def owed(self, key: LineKey) -> int:
        line = self.process.plant.lines.get(key)
        return (line.quantity if line else 0) - self.shipped[key]

    def available(self, buffer: Buffer, day: date) -> int:
        """What can be taken on that day, with what is made on demand out of other buffers."""
        source = self.process.on_demand(buffer)
        made = self.available(source.takes, day) if source and source.takes else 0
        return max(0, self.level(buffer, day)) + made

    def lacking(self, runs: Mapping[Operation, int], day: date) -> dict[Operation, int]:
        """How many of these runs would find nothing to take on that day."""
        claimed: Counter[Buffer] = Counter()

        def short_of(buffer: Buffer | None, wanted: int) -> int:
            if buffer is None or not wanted:
                return 0
            there = min(wanted, max(0, self.level(buffer, day) - claimed[buffer]))
            claimed[buffer] += there
            source = self.process.on_demand(buffer)
            return short_of(source.takes, wanted - there) if source else wanted - there

        return {one: short for one, count in runs.items() if (short := short_of(one.takes, count))}

    def counts(self, day: date = date.min, upto: int | None = None) -> Counts:
        """The counts once all is done, but that what is planned to come in after `day` is an arrival."""
        columns = {name: dict(getattr(self.opening, name)) for name in ("pending", "repaired", "stock")}
        arrivals = []
        for when, buffer, quantity, cause in self.movements[:upto]:
            if (column := self._column(buffer)) is None:
                continue
            comes_in = cause.action == Action.ARRIVE or (column == "pending" and quantity > 0)
            if comes_in and when > day and cause.status == "planned":
                arrivals.append(Arrival.model_construct(piece=buffer.item, quantity=quantity, date=when))
            else:
                columns[column][buffer.item] = columns[column].get(buffer.item, 0) + quantity
        return Counts(**columns, arrivals=tuple(arrivals))

    def plant(self, day: date = date.min) -> Plant:
        """The plant with `counts(day)`, and without what has been shipped. Lines stay, if at 0."""
        plant, counts = self.process.plant, self.counts(day)
        if not self.shipped and counts == Counts.of(plant):
            return plant
        owed = {key: max(0, self.owed(key)) for key, units in self.shipped.items() if units > 0}
        return counted(plant, counts, owed)

    def add(self, movement: Movement) -> None:
        if (account := self._accounts.get(movement.buffer)) is None:
            account = self._accounts[movement.buffer] = _Account()
        account.add(len(self.movements), movement.when, movement.quantity)
        self.movements.append(movement)

    def correct(self, buffer: Buffer, quantity: int, day: date = date.min) -> None:
        """Pieces have been found, or below 0, have broken."""
        self.add(Movement(day, buffer, quantity, Cause(Action.CORRECT, "recorded")))

    def take(self, buffer: Buffer, quantity: int, day: date, cause: Cause) -> None:
        """What is there is taken first. The rest is made for it, if an operation does that on demand."""
        source = self.process.on_demand(buffer)
        if source and (short := quantity - max(0, self.level(buffer, day))) > 0:
            self.run(source, short, day - timedelta(source.days), cause)
        self.add(Movement(day, buffer, -quantity, cause))

    def run(
        self,
        operation: Operation,
        count: int,
        day: date,
        cause: Cause = PLANNED,
        *,
        until: date | None = None,
        gave: Mapping[Buffer, int] | None = None,
    ) -> None:
        """`until` stands in for the operation's days, and `gave` for its shares."""
        if not count:
            return
        cause, until = cause._replace(action=operation.action), until or later(day, operation.days)
        before = self.runs[operation]
        self.runs[operation] += count
        for resource in operation.resources:
            self.used[resource, day] += count
        if operation.takes:
            self.take(operation.takes, count, day, cause)
        if operation.holds:
            self.add(Movement(day, operation.holds, count, cause))
            self.add(Movement(until, operation.holds, -count, cause))
        if gave is None:
            gave = {one.buffer: one.of(before + count) - one.of(before) for one in operation.gives}
        for buffer, quantity in gave.items():
            stages = self.process.on_the_way(buffer)
            if following := stages[stages.index(operation) + 1 :] if operation in stages else stages:
                self.run(following[0], quantity, until, cause)
            elif quantity:
                self.add(Movement(until, buffer, quantity, cause))

    def ship(self, units: Mapping[LineKey, int], day: date, cause: Cause = PLANNED) -> Counter[str]:
        """Take these units out of stock, assembled items first. Returns what the stock lacked."""
        plant, stock = self.process.plant, self.stock(day)
        awaited, missing = self.process.awaited(self.today, day), Counter[str]()
        for key, count in units.items():
            self.shipped[key] += count
            netting = net(plant, {key.item: count}, stock, awaited)
            missing.update(netting.missing)
            bought = {
                item: short
                for item, short in netting.short.items()
                if item in plant.bought and item not in awaited
            }
            for item, taken in (Counter(netting.taken) + Counter(bought)).items():
                self.take(Buffer(item, State.GOOD), taken, day, cause._replace(action=Action.SHIP, line=key))
        return missing

    def _column(self, buffer: Buffer) -> str | None:
        """The one of `Counts` that holds this buffer."""
        if buffer.state == State.GOOD:
            return "stock"
        if buffer.state == State.REPAIRED:
            return "repaired"
        return "pending" if buffer == self.process.unfired(buffer.item) else None


class _Account:
    """One buffer's movements, with their running total by day."""

    def __init__(self) -> None:
        self.positions: list[int] = []
        self._days: list[date] = []
        self._totals: list[int] = []

    def add(self, position: int, day: date, quantity: int) -> None:
        self.positions.append(position)
        first = bisect_left(self._days, day)
        if self._days[first : first + 1] != [day]:
            self._totals.insert(first, self._totals[first - 1] if first else 0)
            self._days.insert(first, day)
        for at in range(first, len(self._totals)):
            self._totals[at] += quantity

    def change_by(self, day: date) -> int:
        count = bisect_right(self._days, day)
        return self._totals[count - 1] if count else 0


class _Stock(Mapping[str, int]):
    def __init__(self, inventory: Inventory, day: date, upto: int | None) -> None:
        self._inventory, self._day, self._upto = inventory, day, upto
        self._items: Collection[str] = inventory.process.plant.stock

    def __getitem__(self, item: str) -> int:
        if item not in self._items:
            raise KeyError(item)
        return max(0, self._inventory.level(Buffer(item, State.GOOD), self._day, self._upto))

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)
