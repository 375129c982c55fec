"""Everything that the reports say about one firing, before any wording or layout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from kilnsolver.errors import InputError
from kilnsolver.plan.chain import after, firing_of
from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import OrderLine, Plant
from kilnsolver.report.findings.baseline import earliest_due_date
from kilnsolver.report.findings.limits import ExtraCar, Resource, bottleneck, extra_cars, resources_of
from kilnsolver.report.findings.pegging import destinations
from kilnsolver.report.findings.reasons import Casting, Waiting, casting_list, waiting_lines
from kilnsolver.report.findings.totals import Totals, totals_of


@dataclass(frozen=True)
class FiringReport:
    plant: Plant
    """As this firing finds it."""
    plan: Plan
    layout: Layout
    ready: datetime
    """When it and all earlier firings have ended."""
    timed: bool
    """Whether all of those have a length. One without counts as ending when it starts."""
    totals: Totals
    baseline: Plan
    baseline_totals: Totals
    destinations: list[OrderLine | None]
    waiting: list[Waiting]
    casting: list[Casting]
    resources: list[Resource]
    bottleneck: list[Resource]
    extra_cars: list[ExtraCar]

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
    reports = []
    ready, timed = datetime.min, True
    for state, plan in walk(plant, plans):
        length = min(timedelta(hours=plan.hours or 0), datetime.max - plan.start)
        ready = max(ready, plan.start + length)
        timed = timed and plan.hours is not None
        reports.append(_report(state, plan, ready, timed))
    return reports


def _report(plant: Plant, plan: Plan, ready: datetime, timed: bool) -> FiringReport:
    firing = firing_of(plant, plan)
    if firing is None:
        raise InputError(f"the plant has no firing {plan.firing} that starts at {plan.start}")
    layout, totals = layout_of(plant, plan.kiln), totals_of(plant, plan)
    baseline = earliest_due_date(plant, firing, plan)
    lines = destinations(plant, plan)
    waiting = waiting_lines(plant, firing, plan, lines)
    resources = resources_of(layout, plan, totals)
    return FiringReport(
        plant=plant,
        plan=plan,
        layout=layout,
        ready=ready,
        timed=timed,
        totals=totals,
        baseline=baseline,
        baseline_totals=totals_of(plant, baseline),
        destinations=lines,
        waiting=waiting,
        casting=casting_list(plant, waiting),
        resources=resources,
        bottleneck=bottleneck(resources, waiting),
        extra_cars=extra_cars(plant, firing, layout, plan, waiting),
    )
