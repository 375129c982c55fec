"""Everything that the reports say about a firing that was planned alone, before any wording or layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from kilnsolver.errors import InputError
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Cause
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.deliveries import by_urgency
from kilnsolver.plan.model import Plan
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.report.findings.baseline import earliest_due_date, with_loadable
from kilnsolver.report.findings.limits import ExtraCar, Limit, bottleneck, extra_cars, resources_of
from kilnsolver.report.findings.load import LoadReport, glazed_in, ready_times
from kilnsolver.report.findings.pegging import destinations
from kilnsolver.report.findings.reasons import Casting, Waiting, casting_list, waiting_lines
from kilnsolver.report.findings.space.misfits import Misfit, misfits
from kilnsolver.report.findings.totals import Totals, open_units, totals_of


@dataclass(frozen=True)
class FiringReport(LoadReport):
    """Its `plant` is as this firing finds it. Each finding is worked out when it is first asked for."""

    firing: Firing

    @cached_property
    def _loadable(self) -> Plant:
        return with_loadable(self.plant, self.firing, self.plan.loaded)

    @cached_property
    def baseline(self) -> Plan:
        return earliest_due_date(self._loadable, self.firing, self.plan)

    @cached_property
    def baseline_totals(self) -> Totals:
        return totals_of(self.plant, self.baseline)

    @cached_property
    def waiting(self) -> list[Waiting]:
        return waiting_lines(self._loadable, self.firing, self.plan, self.destinations)

    @cached_property
    def casting(self) -> list[Casting]:
        return casting_list(self.plant, self.waiting)

    @cached_property
    def misfits(self) -> list[Misfit]:
        return misfits(self.plant, [self.plan.kiln])

    @cached_property
    def resources(self) -> list[Limit]:
        return resources_of(self)

    @cached_property
    def bottleneck(self) -> list[Limit]:
        return bottleneck(self.resources, self.waiting)

    @cached_property
    def extra_cars(self) -> list[ExtraCar]:
        return extra_cars(self._loadable, self.firing, self.layout, self.plan, self.waiting)

    @property
    def gain(self) -> float | None:
        """How far the score is above that of loading by earliest due date, as a share of the latter."""
        return self.plan.score / self.baseline.score - 1 if self.baseline.score > 0 else None


def walk(plant: Plant, plans: Sequence[Plan]) -> Iterator[tuple[Plant, Plan]]:
    """Each plan with the plant as it finds it."""
    for index, plan in enumerate(plans):
        if index:
            plant = after(plant, plans[index - 1])
        yield plant, plan


def reports_of(plant: Plant, plans: Sequence[Plan]) -> list[FiringReport]:
    process, reports, timed = Process(plant), [], True
    for (state, plan), ready in zip(walk(plant, plans), ready_times(process, plans), strict=True):
        if (firing := firing_of(state, plan)) is None:
            raise InputError(f"the plant has no firing {plan.firing} that starts at {plan.start}")
        timed = timed and plan.hours is not None
        inventory = _entered(state, plan)
        facts = open_units(state), next(destinations(inventory, [plan])), glazed_in(inventory.movements)
        reports.append(FiringReport(process, state, plan, ready, timed, *facts, firing))
    return reports


def _entered(plant: Plant, plan: Plan) -> Inventory:
    """A firing that was planned alone has no rejects. Its more urgent lines get the stock."""
    inventory, day, delivered = Inventory(Process(plant)), plan.start.date(), plan.delivered
    cause = Cause(firing=(plan.firing, plan.start))
    for operation, count in runs_of(inventory.process, plan.placements).items():
        inventory.run(operation, count, day, cause, gave={operation.output.buffer: count})
    lines = by_urgency(plant, day, plan.restrictions.required_orders)
    inventory.ship({line.key: delivered[line.key] for line in lines if delivered[line.key]}, day)
    return inventory
