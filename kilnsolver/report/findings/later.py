"""The firings after one that was planned again, so that its overview still looks ahead."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Operation
from kilnsolver.flow.process import Process
from kilnsolver.flow.supply import cast_for
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Placement, Plan, Restrictions
from kilnsolver.plan.score import scored_plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.report.findings.baseline import earliest_due_date, with_loadable
from kilnsolver.report.findings.firing import FiringReport, reports_of

DAYS_AHEAD = 14


def later_reports(plant: Plant, own: Sequence[FiringReport], earlier: Sequence[Plan]) -> list[FiringReport]:
    """The estimated firings after those of `own`. `plant` is as the first of `own` finds it."""
    plans = [report.plan for report in own]
    supplied = _with_more(plant, _still_to_come(own[-1], earlier))
    estimates = _later_loads(reports_of(supplied, plans)[-1], earlier)
    return reports_of(supplied, [*plans, *estimates])[len(plans) :]


def _still_to_come(last: FiringReport, earlier: Sequence[Plan]) -> dict[Operation, int]:
    """The arrivals, casts and repairs that the earlier loads count on, as far as they can be in time."""
    process, today = Process(after(last.plant, last.plan)), last.plan.start.date()
    inventory, ready, supplied = Inventory(process), last.ready.date(), Counter[Operation]()
    for plan in (plan for plan in earlier if plan.start > last.plan.start):
        day, ready = plan.start.date(), process.ready_day(plan.kiln, plan.start, plan.hours, ready)
        for operation, count in runs_of(process, _known(process.plant, plan)).items():
            cast_for(inventory, {operation: count}, today, day)
            count -= inventory.lacking({operation: count}, day).get(operation, 0)
            inventory.run(operation, count, day, until=ready)
            supplied[operation] += count
    return Inventory(process).lacking(supplied, date.min)


def _with_more(plant: Plant, runs: Mapping[Operation, int]) -> Plant:
    """The plant with the pieces for these runs on hand."""
    inventory = Inventory(Process(plant))
    for operation, count in runs.items():
        assert operation.takes
        inventory.correct(operation.takes, count)
    return inventory.plant()


def _later_loads(last: FiringReport, earlier: Sequence[Plan]) -> list[Plan]:
    """Estimates: each firing's `earlier` load less the pieces that are gone, or else a load by due date."""
    plant, plans = after(last.plant, last.plan), []
    known = {(plan.firing, plan.start): plan for plan in earlier}
    for firing in _firings_after(last, earlier):
        blank = last.plan.model_copy(
            update={
                **firing.model_dump(exclude={"cars"}),
                **dict.fromkeys(("bound", "gap", "search", "prices", "changes")),
                "restrictions": Restrictions(),
            }
        )
        plan = known.get((firing.firing, firing.start))
        carried = plan and _carried(plant, firing, plan)
        plans.append(carried or earliest_due_date(with_loadable(plant, firing, {}), firing, blank))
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
    process, placements = Process(plant), []
    gone = Inventory(process).lacking(runs_of(process, _known(plant, plan)), date.min)
    for row in reversed(_known(plant, plan)):
        if gone.get(operation := process.fire(row.piece, row.refire)):
            gone[operation] -= 1
        else:
            placements.append(row)
    placements.reverse()
    if broken_load(plant, firing, placements):
        return None
    units = top_up(plant, firing.start.date(), Counter(row.piece for row in placements), {})
    return scored_plan(plant, firing, placements, units)


def _known(plant: Plant, plan: Plan) -> list[Placement]:
    return [row for row in plan.placements if row.piece in plant.piece_by_code]
