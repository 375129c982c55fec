"""What all islands of one schedule share, worked out once."""

from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Self

import numpy as np

from kilnsolver.evolution.codec import pack, unpack
from kilnsolver.kernels.arrays import Floats
from kilnsolver.options import ScheduleOptions
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Plant
from kilnsolver.scheduling.annealing.individual import Genes
from kilnsolver.scheduling.bound.proof import lower_bound
from kilnsolver.scheduling.loads.loaded import by_due_date
from kilnsolver.scheduling.problem.arrays import Bill, Problem
from kilnsolver.scheduling.problem.build import build
from kilnsolver.scheduling.problem.scope import Scope
from kilnsolver.scheduling.starts import earlier_genes, genes_of, usable_capacity

BOUND_SHARE = 0.08
"""Of the time that is left once the plant is read."""
PACKING_SHARE = 0.06
"""Of the time limit, for the decks of the schedule that wins."""
EFFORTS = (0.1, 4.0)
"""The least and the most on each deck."""
REFITTING_SHARE = 0.08
"""Of the time limit. It is seldom used, so it comes on top."""
REFIT_SECONDS = 0.02
MOST_REFITS = 8
SECONDS_PER_PIECE = 30e-6
"""To write down and check one placement."""


@dataclass(frozen=True)
class Setup:
    options: ScheduleOptions
    """Without the earlier schedule, which is in `earlier` and `problem.before`."""
    problem: Problem
    """With the capacity that the search may count on."""
    whole_capacity: Floats
    bill: Bill
    bound: float
    multipliers: Floats
    by_due_date: Genes
    earlier: Genes | None
    effort: float
    """On each deck of the schedule that wins."""
    refits: int
    """How often it may be cut to fit and loaded again."""
    finishing_seconds: float

    def to_bytes(self) -> bytes:
        figures = {
            name: value
            for name, value in vars(self).items()
            if np.isscalar(value) or isinstance(value, np.ndarray)
        }
        return pack(
            setup={"options": self.options.model_dump_json(), **figures},
            problem=self.problem._asdict(),
            bill=self.bill._asdict(),
            by_due_date=vars(self.by_due_date),
            earlier=vars(self.earlier) if self.earlier else {},
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        saved = unpack(data)
        return cls(
            options=ScheduleOptions.model_validate_json(saved["setup"].pop("options")),
            problem=Problem(**saved["problem"]),
            bill=Bill(**saved["bill"]),
            by_due_date=Genes(**saved["by_due_date"]),
            earlier=Genes(**saved["earlier"]) if "earlier" in saved else None,
            **saved["setup"],
        )


def prepare(plant: Plant, options: ScheduleOptions, kept: Sequence[Plan] = (), spent: float = 0.0) -> Setup:
    """`spent` is the part of the time limit that has gone already."""
    started = perf_counter()
    scope = Scope(plant, options, kept)
    problem, bill = build(scope)
    baseline = by_due_date(scope, problem, bill)
    loading = perf_counter() - started

    decks = sum(scope.loader_of(column).layout.deck_count for column in scope.column_of.values())
    limit = options.seconds or options.usual_seconds
    effort = min(max(1000 * PACKING_SHARE * limit / max(1, decks), EFFORTS[0]), EFFORTS[1])
    packing, writing = decks * effort / 1000, SECONDS_PER_PIECE * int(baseline.loads.fired.sum())
    finishing = (loading + packing) * (2 if scope.begun else 1) + writing

    left = None if options.seconds is None else options.seconds - spent - loading - finishing
    bound = lower_bound(problem, bill, None if left is None else BOUND_SHARE * left)
    earlier = earlier_genes(scope, problem)
    capacity = usable_capacity(scope, problem, earlier, baseline.loads)
    return Setup(
        options=options.model_copy(update={"previous": None}),
        problem=problem._replace(capacity=capacity),
        whole_capacity=problem.capacity,
        bill=bill,
        bound=bound.cost,
        multipliers=bound.multipliers,
        by_due_date=genes_of(
            scope, problem, baseline.loads.placed, baseline.lines.stage, baseline.loads.casts
        ),
        earlier=earlier,
        effort=effort,
        refits=min(MOST_REFITS, int(REFITTING_SHARE * limit / (REFIT_SECONDS + packing + writing))),
        finishing_seconds=finishing,
    )
