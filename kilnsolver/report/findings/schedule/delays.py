"""Why a line of a schedule is late. Every reason is a fact about the plant and the schedule, never a guess.

A line is judged at a cut-off: the last firing that is ready by its due date. If there is none, it is the
last firing that is ready before the day on which the line completes, which tells why it is no sooner.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

from kilnsolver.flow.model import Demand
from kilnsolver.plant.model import LineKey, OrderLine
from kilnsolver.plant.netting import net
from kilnsolver.report.findings.schedule.causes import Cause, Delay
from kilnsolver.report.findings.schedule.played import PlayedSchedule
from kilnsolver.report.findings.schedule.shortages import Shortage, Shortages


class Delays:
    def __init__(self, played: PlayedSchedule) -> None:
        self._played, self._plant, self._shortages = played, played.plant, Shortages(played)

    def of(self, demand: Demand, completes: date | None) -> dict[LineKey, tuple[Delay, ...]]:
        """The reasons of each line of a demand that is late."""
        days, today = self._played.ready_days, self._played.schedule.date
        cut, by = bisect_right(days, demand.due), demand.due
        overdue = [Delay(Cause.OVERDUE, {}, today)] if demand.due < today else []
        found: dict[LineKey, list[Delay]] = {line.key: [] for line in demand.lines}
        if not cut and not overdue:
            found = {line.key: self._before_any_firing(line) for line in demand.lines}
        too_soon = bool(overdue) or any(found.values())
        if too_soon and (cut := bisect_left(days, completes) if completes else len(days)):
            by = days[cut - 1]
        owed = self._played.owed[cut]
        for line in demand.lines:
            if owed[line.key] and (cut or not too_soon):
                found[line.key] += self._at(line, cut, by)
            found[line.key].sort(key=lambda delay: delay.rank)
        reasons = _waiting_for_each_other(found, owed, by)
        return {key: tuple(sorted(own + overdue, key=lambda x: x.root.rank)) for key, own in reasons.items()}

    def _before_any_firing(self, line: OrderLine) -> list[Delay]:
        shortages = (
            (
                item,
                self._shortages.purchase(item) if item in self._plant.bought else Shortage(Cause.NO_FIRING),
            )
            for item in self._lacks(line, 0)
        )
        return _gathered(shortages, self._lacks(line, 0), line.due)

    def _at(self, line: OrderLine, cut: int, by: date) -> list[Delay]:
        lacking = self._lacks(line, cut)
        if not lacking:
            # The stock would do by then. It is needed elsewhere if it stops being enough later on.
            later = (self._lacks(line, n) for n in range(cut + 1, len(self._played.days)))
            taken = next(filter(None, later), {})
            return [Delay(Cause.TAKEN if taken else Cause.NOT_CHOSEN, taken, by)]
        alone = net(self._plant, {line.item: line.quantity}, self._plant.stock).missing
        shortages = (
            (item, shortage)
            for item, count in lacking.items()
            for shortage in self._shortages.of(item, count, alone.get(item, 0), cut, by)
        )
        return _gathered(shortages, lacking, by) or [Delay(Cause.NOT_CHOSEN, lacking, by)]

    def _lacks(self, line: OrderLine, cut: int) -> dict[str, int]:
        """What the rest of the line needs after so many firings, even if it had all the stock."""
        played = self._played
        rest = {line.item: played.owed[cut][line.key]}
        return net(self._plant, rest, played.stock(cut), played.awaited[cut]).missing


def _gathered(shortages: Iterable[tuple[str, Shortage]], lacking: Mapping[str, int], by: date) -> list[Delay]:
    """One reason for each cause. One that is about days or shops is given apart for each of them."""
    groups: defaultdict[tuple[Cause, tuple[date, ...], object], dict[str, Shortage]] = defaultdict(dict)
    for item, shortage in shortages:
        shop = shortage.cause in (Cause.SHOP, Cause.SHOP_RESTS) and shortage.sources
        groups[shortage.cause, shortage.days, shop][item] = shortage
    return [
        Delay(
            cause,
            {item: lacking[item] for item in group},
            by,
            frozenset(position for one in group.values() for position in one.firings),
            tuple(dict.fromkeys(name for one in group.values() for name in one.sources)),
            days,
        )
        for (cause, days, _), group in groups.items()
    ]


def _waiting_for_each_other(
    own: dict[LineKey, list[Delay]], owed: Mapping[LineKey, int], by: date
) -> dict[LineKey, list[Delay]]:
    """Lines that ship together wait for those whose first reason is the hardest."""
    first = {key: delays[0] for key, delays in own.items() if delays and owed[key]}
    hardest = min(first.values(), key=lambda delay: delay.rank, default=None)
    if hardest is None:
        return own
    holding = [key for key, delay in first.items() if delay.hardness == hardest.hardness]
    together = Delay(Cause.TOGETHER, {key.item: owed[key] for key in holding}, by, behind=hardest)
    # No search would make a line's pieces while it has to wait anyway, so that needs no reason of its own.
    return {
        key: delays if key in holding else [together, *(x for x in delays if x.cause is not Cause.NOT_CHOSEN)]
        for key, delays in own.items()
    }
