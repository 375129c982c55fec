"""Everything that the reports say about a firing that was planned alone, before any wording or layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from kilnsolver.errors import InputError
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing, Plant
from kilnsolver.report.findings.baseline import earliest_due_date
from kilnsolver.report.findings.limits import ExtraCar, Limit, bottleneck, extra_cars, resources_of
from kilnsolver.report.findings.load import LoadReport, ready_times
from kilnsolver.report.findings.pegging import destinations
from kilnsolver.report.findings.reasons import Casting, Waiting, casting_list, waiting_lines
from kilnsolver.report.findings.space.misfits import Misfit, misfits
from kilnsolver.report.findings.totals import Totals, open_units, totals_of


@dataclass(frozen=True)
class FiringReport(LoadReport):
    """Its `plant` is as this firing finds it. Each finding is worked out when it is first asked for."""

    firing: Firing

    @cached_property
    def baseline(self) -> Plan:
        return earliest_due_date(self.plant, self.firing, self.plan)

    @cached_property
    def baseline_totals(self) -> Totals:
        return totals_of(self.plant, self.baseline)

    @cached_property
    def waiting(self) -> list[Waiting]:
        return waiting_lines(self.plant, self.firing, self.plan, self.destinations)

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
        return extra_cars(self.plant, self.firing, self.layout, self.plan, self.waiting)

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
    reports, timed = [], True
    for (state, plan), ready in zip(walk(plant, plans), ready_times(plans), strict=True):
        if (firing := firing_of(state, plan)) is None:
            raise InputError(f"the plant has no firing {plan.firing} that starts at {plan.start}")
        timed = timed and plan.hours is not None
        lines = destinations(state, plan)
        reports.append(FiringReport(state, plan, ready, timed, open_units(state), lines, firing))
    return reports
