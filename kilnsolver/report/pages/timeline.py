"""Where each firing is drawn on a line of days. A tunnel's firings overlap, so a kiln may need lanes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from math import ceil

from kilnsolver.report.findings.load import LoadReport

DAY = timedelta(1)
SHORTEST = 0.55
"""In days: the least that holds a bar's label."""


@dataclass(frozen=True)
class Bar:
    position: int
    """The firing's, in the schedule."""
    start: float
    length: float
    """Both in days."""
    lane: int


@dataclass(frozen=True)
class Timeline:
    days: list[date]
    kilns: dict[str, list[Bar]]


def timeline_of(loads: Sequence[LoadReport]) -> Timeline:
    if not loads:
        return Timeline([], {})
    first = loads[0].plan.start.date()
    # A firing may last a year. Its bar ends with the chart, soon after the last start.
    edge = min((loads[-1].plan.start.date() - first).days + 3, (date.max - first).days + 1)
    kilns: dict[str, list[Bar]] = {}
    lane_ends: dict[str, list[float]] = {}
    for position, plan in enumerate(load.plan for load in loads):
        start = (plan.start - datetime.combine(first, time())) / DAY
        length = min(max((plan.end - plan.start) / DAY, SHORTEST), edge - start)
        ends = lane_ends.setdefault(plan.kiln, [])
        lane = next((n for n, end in enumerate(ends) if end <= start + 1e-9), len(ends))
        ends[lane : lane + 1] = [start + length]
        kilns.setdefault(plan.kiln, []).append(Bar(position, start, length, lane))
    days = min(edge, ceil(max(map(max, lane_ends.values()))))
    return Timeline([first + n * DAY for n in range(days)], kilns)
