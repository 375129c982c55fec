"""Why the firings that are ready by some day give no more of one piece or part."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from kilnsolver.flow.timetable import Most, Suppose
from kilnsolver.plant.limits import MAX_NEED
from kilnsolver.report.findings.schedule.causes import Cause
from kilnsolver.report.findings.schedule.played import PlayedSchedule
from kilnsolver.report.findings.schedule.vacancy import Vacancy
from kilnsolver.report.findings.space.misfits import Gauge

FULL_SHOP = Suppose.MORE_CASTS
FULL_MOULDS = FULL_SHOP | Suppose.NO_SHOP_LIMIT
EVERY_DAY = FULL_MOULDS | Suppose.NO_DAYS_OFF


class Shortage(NamedTuple):
    """One cause for one piece or part. The fields are those of a `Delay`."""

    cause: Cause
    firings: tuple[int, ...] = ()
    sources: tuple[str, ...] = ()
    days: tuple[date, ...] = ()


class Shortages:
    """`cut` is always how many of the first firings count."""

    def __init__(self, played: PlayedSchedule) -> None:
        self._played, self._process, self._timetable = played, played.process, played.timetable
        layouts = {(load.plan.kiln, len(load.layout.cars)): load.layout for load in played.loads}
        gauges = {key: Gauge(layout) for key, layout in layouts.items()}
        self._firings = [
            Vacancy(load, gauges[load.plan.kiln, len(load.layout.cars)], position in played.schedule.kept)
            for position, load in enumerate(played.loads)
        ]
        self._takers, self._most = cache(self._firings_that_take), cache(self._most_with_room_for_all)
        self._loadable = cache(self._most_beside_the_loads)

    def of(self, item: str, lacking: int, alone: int, cut: int, by: date) -> Iterator[Shortage]:
        """`alone` is how many the kilns or new purchases would have to give if there were no other line."""
        if item in self._played.plant.bought:
            yield self.purchase(item)
        elif item not in self._played.plant.piece_by_code:
            yield Shortage(Cause.NO_PARTS)
        else:
            wanted = self._timetable.good(item, cut) + lacking
            loadable, barred = self._loadable(item, cut, by)
            if loadable >= wanted:
                return
            if self._timetable.good_if_all_refired(item, cut) >= wanted:
                yield Shortage(Cause.REFIRE)
            if (most := self._most(item, cut, FULL_SHOP).good) < wanted:
                yield from self._of_supply(item, wanted, alone, cut)
            if loadable < most:
                yield from barred

    def purchase(self, item: str) -> Shortage:
        return Shortage(Cause.BOUGHT, days=(self._process.bought_by(item, self._played.schedule.date),))

    def _of_supply(self, code: str, wanted: int, alone: int, cut: int) -> Iterator[Shortage]:
        takers = self._takers(code)[False]
        if not any(takers[:cut]):
            yield Shortage(Cause.NO_FIRING if any(takers) else Cause.NO_KILN)
            return
        body = self._process.made_from(code)
        if self._most(code, cut, FULL_MOULDS).good >= wanted and (cast := self._process.cast(body)):
            yield Shortage(Cause.SHOP, sources=(cast.resource("shop").name,))
            casting = FULL_SHOP
        else:
            last = max(position for position in range(cut) if takers[position])
            yield from self._of_moulds(code, wanted, cut, self._firings[last].day)
            casting = FULL_MOULDS
        if self._most(code, cut, casting).good >= alone:
            yield Shortage(Cause.TAKEN)
        elif (most := self._most(code, cut, casting | Suppose.NO_OTHER_COLOURS)).good >= alone:
            yield Shortage(Cause.OTHER_COLOURS, sources=(body,))
        elif most.pieces >= alone:
            yield Shortage(Cause.REJECTS)

    def _of_moulds(self, code: str, wanted: int, cut: int, day: date) -> Iterator[Shortage]:
        """`day` is that of the last firing that could take the piece."""
        cast = self._process.cast(self._process.made_from(code))
        if cast is None or cast.resource("moulds").per_day == 0:
            on_their_way = self._most(code, cut, FULL_MOULDS | Suppose.ALL_ARRIVED).good >= wanted
            yield Shortage(Cause.DRYING if on_their_way else Cause.NOT_CAST)
        elif not (days := self._timetable.casting_days(cast, day)):
            yield Shortage(Cause.DRYING)
        else:
            moulds, shop = cast.resource("moulds"), cast.resource("shop")
            if self._most(code, cut, EVERY_DAY).good < wanted:
                yield Shortage(Cause.MOULDS, sources=(cast.item,))
            elif rests := tuple(day for day in days if not shop.works(day)):
                yield Shortage(Cause.SHOP_RESTS, sources=(shop.name,), days=rests)
            if out := tuple(day for day in days if not moulds.works(day)):
                yield Shortage(Cause.MOULDS_OUT, sources=(cast.item,), days=out)

    def _firings_that_take(self, code: str) -> tuple[list[bool], ...]:
        """Whether each could give the piece its first firing, and whether each could fire it again."""
        piece = self._played.plant.piece_by_code[code]
        return tuple([firing.takes(piece, refire) for firing in self._firings] for refire in (False, True))

    def _most_with_room_for_all(self, code: str, cut: int, suppose: Suppose) -> Most:
        takers = self._takers(code)
        return self._timetable.most(code, cut, suppose, lambda n, refire: MAX_NEED * takers[refire][n])

    def _most_beside_the_loads(self, code: str, cut: int, by: date) -> tuple[int, list[Shortage]]:
        """The good ones, and what limits each firing that a further piece could reach."""
        piece, takers, firings = self._played.plant.piece_by_code[code], self._takers(code), self._firings

        def room(position: int, refire: bool) -> int:
            firing = firings[position]
            return firing.room_for(piece) if takers[refire][position] and not firing.bars(piece, by) else 0

        barred: defaultdict[Cause, set[int]] = defaultdict(set)
        for position, refire in self._most(code, cut, FULL_SHOP).reached:
            if takers[refire][position]:
                barred[firings[position].bars(piece, by) or Cause.ROOM].add(position)
        shortages = [Shortage(cause, tuple(positions)) for cause, positions in barred.items()]
        return self._timetable.most(code, cut, FULL_SHOP, room).good, shortages
