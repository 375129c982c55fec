"""The firings after one that was planned again, so that its overview still looks ahead."""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.kept import add_pending
from kilnsolver.plan.model import Plan, Restrictions
from kilnsolver.plan.score import scored_plan
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.report.findings.baseline import earliest_due_date
from kilnsolver.report.findings.firing import FiringReport, reports_of

DAYS_AHEAD = 14


def later_reports(plant: Plant, own: Sequence[FiringReport], earlier: Sequence[Plan]) -> list[FiringReport]:
    """The estimated firings after those of `own`. `plant` is as the first of `own` finds it."""
    plans = [report.plan for report in own]
    supplied = add_pending(plant, _still_to_come(own[-1], earlier))
    estimates = _later_loads(reports_of(supplied, plans)[-1], earlier)
    return reports_of(supplied, [*plans, *estimates])[len(plans) :]


def _still_to_come(last: FiringReport, earlier: Sequence[Plan]) -> dict[str, int]:
    """The arrivals and casts that the earlier loads count on, as far as they can be there in time."""
    plant, day = after(last.plant, last.plan), last.plan.start.date()
    loaded, coming = Counter[str](), Counter[str]()
    for row in plant.arrivals:
        coming[row.piece] += row.quantity * (row.date >= day)
    for plan in (plan for plan in earlier if plan.start > last.plan.start):
        for code, count in plan.loaded.items():
            if piece := plant.piece_by_code.get(code):
                loaded[code] += count
                if piece.cast_days is not None and (plan.start.date() - day).days >= piece.cast_days:
                    coming[code] += count
    lacking = {code: count - plant.piece_by_code[code].pending for code, count in loaded.items()}
    return {code: min(count, coming[code]) for code, count in lacking.items() if count > 0}


def _later_loads(last: FiringReport, earlier: Sequence[Plan]) -> list[Plan]:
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
