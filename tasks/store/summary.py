"""A plan or a schedule in a few figures, small enough to keep in a job's record."""

import datetime as dt
from collections.abc import Mapping
from typing import Self

from pydantic import NaiveDatetime

from kilnsolver.plan.lateness import Punctuality
from kilnsolver.plan.model import Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import LineKey, Plant
from kilnsolver.records import Record, StopReason


class Summary(Record):
    firing: str
    kiln: str
    start: NaiveDatetime
    score: float
    bound: float | None
    gap: float | None
    seconds: float | None
    stopped_by: StopReason | None
    pieces: int
    compartments: int
    on_decks: int = 0
    """Those of the pieces that stand on decks."""
    deck_share: float | None = None
    """Of the decks' area. None in a kiln without decks."""
    volume_share: float
    weight_share: float
    units: int
    whole_lines: int
    changes: int | None
    """Places that differ from the earlier plan, if there was one."""
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, plant: Plant, plan: Plan, owed: Mapping[LineKey, int] | None = None) -> Self:
        """`plant` is as this plan finds it, unless `owed` gives the units that are still open by then."""
        # The reports' libraries take long to import, and `status` has no use for them.
        from kilnsolver.report.findings.totals import totals_of

        totals = totals_of(plant, plan, owed)
        return cls(
            firing=plan.firing,
            kiln=plan.kiln,
            start=plan.start,
            score=plan.score,
            bound=plan.bound,
            gap=plan.gap,
            seconds=plan.search.seconds if plan.search else None,
            stopped_by=plan.search.stopped_by if plan.search else None,
            pieces=totals.pieces,
            compartments=totals.compartments,
            on_decks=totals.pieces - totals.in_compartments,
            deck_share=totals.shares.get("deck_share"),
            volume_share=totals.volume_share,
            weight_share=totals.weight_share,
            units=totals.units,
            whole_lines=totals.whole_lines,
            changes=None if plan.changes is None else len(plan.changes),
            warnings=plan.warnings,
        )


class ScheduleSummary(Record):
    date: dt.date
    days: int
    cost: int
    bound: float | None
    gap: float | None
    seconds: float | None
    stopped_by: StopReason | None
    lines: Punctuality
    by_due_date: Punctuality | None
    firings: int
    empty_firings: int
    cars: int
    """Those that carry a piece, over all firings."""
    pieces: int
    casts: int
    """The pieces to cast."""
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, plant: Plant, schedule: Schedule) -> Self:
        plans, search, baseline = schedule.plans, schedule.search, schedule.by_due_date
        return cls(
            **schedule.model_dump(include={"date", "days", "cost", "bound", "gap", "warnings"}),
            seconds=search.seconds if search else None,
            stopped_by=search.stopped_by if search else None,
            lines=Punctuality.of(plant, schedule, schedule),
            by_due_date=Punctuality.of(plant, baseline, schedule) if baseline else None,
            firings=len(plans),
            empty_firings=sum(not plan.placements for plan in plans),
            cars=sum(len({row.car for row in plan.placements}) for plan in plans),
            pieces=sum(len(plan.placements) for plan in plans),
            casts=sum(cast.quantity for cast in schedule.casts),
        )
