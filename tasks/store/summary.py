"""A plan or a search in a few figures, small enough to keep in a job's record."""

from typing import Self

from pydantic import NaiveDatetime

from kilnsolver.firing.search.epochs import Progress
from kilnsolver.plan.model import Plan, Record, StopReason
from kilnsolver.plant.model import Plant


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
    volume_share: float
    weight_share: float
    units: int
    whole_lines: int
    changes: int | None
    """Compartments that differ from the earlier plan, if there was one."""
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, plant: Plant, plan: Plan) -> Self:
        """`plant` is as this plan finds it."""
        # The reports' libraries take long to import, and `status` has no use for them.
        from kilnsolver.report.findings.totals import totals_of

        totals = totals_of(plant, plan)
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
            volume_share=totals.volume_share,
            weight_share=totals.weight_share,
            units=totals.units,
            whole_lines=totals.whole_lines,
            changes=None if plan.changes is None else len(plan.changes),
            warnings=plan.warnings,
        )


def share_of(progress: Progress, time_limit: float | None, generations: int | None) -> float:
    """How far a search is towards the nearer of its limits, from 0 to 1."""
    by_time = progress.seconds / time_limit if time_limit else 0.0
    return min(1.0, max(by_time, progress.generations / generations if generations else 0.0))
