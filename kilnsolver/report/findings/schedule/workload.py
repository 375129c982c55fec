"""Each shop's and each kiln's load by day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from statistics import fmean
from typing import NamedTuple

from kilnsolver.flow.model import Resource
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.casting import CastingList


class ShopDay(NamedTuple):
    day: date
    casts: int
    capacity: int | None
    """0 if it rests, and None if it has no limit."""

    @property
    def share(self) -> float | None:
        return self.casts / self.capacity if self.capacity else None


class KilnDay(NamedTuple):
    """The firings that start on one day."""

    day: date
    firings: int
    pieces: int
    refires: int
    fill: float
    """On average."""
    fuel: float | None


def shop_days(
    shops: Iterable[Resource], lists: Sequence[CastingList], days: Iterable[date]
) -> dict[str, list[ShopDay]]:
    """For these days, and any other on which something is cast."""
    casts = {(one.shop, one.day): one.total for one in lists}
    days = sorted({*days, *(one.day for one in lists)})
    return {
        shop.name: [ShopDay(day, casts.get((shop.name, day), 0), shop.capacity(day)) for day in days]
        for shop in shops
    }


def kiln_days(loads: Iterable[LoadReport]) -> dict[str, list[KilnDay]]:
    started: defaultdict[str, defaultdict[date, list[LoadReport]]] = defaultdict(lambda: defaultdict(list))
    for load in loads:
        started[load.plan.kiln][load.plan.start.date()].append(load)
    return {kiln: [_kiln_day(*entry) for entry in days.items()] for kiln, days in started.items()}


def _kiln_day(day: date, loads: Sequence[LoadReport]) -> KilnDay:
    burnt = [load.kiln.fuel for load in loads if load.kiln.fuel is not None]
    return KilnDay(
        day,
        firings=len(loads),
        pieces=sum(load.totals.pieces for load in loads),
        refires=sum(len(pick.cars) for load in loads for pick in load.refires),
        fill=fmean(load.totals.fill for load in loads),
        fuel=sum(burnt) if burnt else None,
    )
