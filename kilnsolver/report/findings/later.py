"""The firings after one that was planned again, so that its overview still looks ahead."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Plan, Restrictions
from kilnsolver.plan.score import scored_plan
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.report.findings.baseline import earliest_due_date
from kilnsolver.report.findings.firing import FiringReport

DAYS_AHEAD = 14


def later_loads(last: FiringReport, earlier: Sequence[Plan]) -> list[Plan]:
    """Estimates: each firing's `earlier` load less the pieces that are gone, or else a load by due date."""
    plant, plans = after(last.plant, last.plan), []
    known = {(plan.firing, plan.start): plan for plan in earlier}
    for firing in _firings_after(last, earlier):
        blank = last.plan.model_copy(
            update={
                **firing.model_dump(),
                **dict.fromkeys(("bound", "gap", "search", "prices", "changes")),
                "restrictions": Restrictions(),
            }
        )
        plan = known.get((firing.firing, firing.start))
        plans.append((plan and _carried(plant, firing, plan)) or earliest_due_date(plant, firing, blank))
        plant = after(plant, plans[-1])
    return plans


def _firings_after(last: FiringReport, earlier: Sequence[Plan]) -> list[Firing]:
    firings = next_firings(last.plant, last.plan.start.date())
    firings += [f for plan in earlier if (f := firing_of(last.plant, plan)) and f not in firings]
    firings.sort(key=lambda firing: firing.start)
    following = firings[firings.index(last.firing) + 1 :] if last.firing in firings else []
    return [firing for firing in following if firing.start - last.plan.start < timedelta(DAYS_AHEAD)]


def _carried(plant: Plant, firing: Firing, plan: Plan) -> Plan | None:
    """None if the plant has changed so that the load breaks a rule."""
    loaded: Counter[str] = Counter()
    placements = []
    for row in plan.placements:
        if (piece := plant.piece_by_code.get(row.piece)) and loaded[row.piece] < piece.pending:
            loaded[row.piece] += 1
            placements.append(row)
    if broken_load(plant, firing, placements):
        return None
    units = top_up(plant, firing.start.date(), loaded, {})
    return scored_plan(plant, firing, placements, units)
