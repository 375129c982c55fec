"""A report's findings in plain words, shared by the page and the workbook."""

from collections.abc import Mapping

from kilnsolver.plan.checker import TOLERANCE
from kilnsolver.plan.model import Plan, Restrictions
from kilnsolver.report.findings.firing import FiringReport
from kilnsolver.report.findings.limits import NEGLIGIBLE, Limit
from kilnsolver.report.findings.reasons import Reason, Waiting
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.words import Words, ranges

TIMES = "\u00a0\u00d7\u00a0"


def stamp_line(stamp: Stamp, say: Words) -> str:
    if stamp.replaced_by:
        state = say("stamp.replaced", job=stamp.replaced_by)
    elif stamp.approved_at:
        key = "stamp.approved_by" if stamp.approved_by else "stamp.approved"
        state = say(key, by=stamp.approved_by, at=stamp.approved_at)
    else:
        state = say("stamp.not_approved")
    job = [say("stamp.job", job=stamp.job)] if stamp.job else []
    return " · ".join([*job, say("stamp.made", made=stamp.made), state])


def facts(plan: Plan, say: Words) -> str:
    hours = [say("page.hours", hours=plan.hours)] if plan.hours else []
    start = f"{say.weekday(plan.start)}\u00a0{say.show(plan.start)}"
    return " · ".join([say("page.kiln", kiln=plan.kiln), say("page.starts", start=start), *hours])


def heading(plan: Plan, say: Words) -> str:
    return f"{say('page.firing', firing=plan.firing)} · {facts(plan, say)}"


def counted(items: Mapping[str, int], say: Words) -> str:
    return ", ".join(f"{say.number(count)}{TIMES}{item}" for item, count in items.items())


def size(sides: tuple[int, ...]) -> str:
    return f"{TIMES.join(map(str, sides))}\u00a0mm"


def proof(plan: Plan, say: Words) -> str:
    if plan.gap is None:
        return say("top.no_bound")
    claim = say("top.optimal") if plan.gap <= TOLERANCE else say("top.gap", gap=say.gap(plan.gap))
    return claim if plan.restrictions == Restrictions() else f"{claim} {say('top.restricted')}"


def restrictions(plan: Plan, say: Words) -> list[tuple[str, str]]:
    fixed = plan.restrictions
    lists = {
        "top.locked": ranges(fixed.locked_cars),
        "top.required": ", ".join(fixed.required_orders),
        "top.excluded": ", ".join(fixed.excluded_pieces),
    }
    return [(say(key), names) for key, names in lists.items() if names]


def why(waiting: Waiting, say: Words) -> tuple[str, str]:
    """The first reason's label, and every reason in full."""
    return say(f"kind.{waiting.reasons[0].kind}"), " ".join(
        _reason(reason, say) for reason in waiting.reasons
    )


def _reason(reason: Reason, say: Words) -> str:
    return say(
        f"reason.{reason.kind}",
        items=counted(reason.items, say),
        names=", ".join(reason.items),
        colour=reason.colour,
        occupied=reason.occupied,
        urgent=reason.urgent,
        others=reason.occupied - reason.urgent,
    )


def resource(what: Limit, say: Words) -> str:
    return say(f"limit.{what.kind}", sizes=_size(what, say))


def _size(what: Limit, say: Words) -> str:
    return f"{size(what.box or ())} ({say.some(what.names, 3)})"


def limit(report: FiringReport, say: Words) -> str:
    scarce = report.bottleneck
    if not scarce:
        return say("limit.by_nothing")
    if 1 < len(scarce) == sum(resource.kind == "compartments" for resource in report.resources):
        return say("limit.by_every_size")
    return say(f"limit.by_{scarce[0].kind}", sizes=say.some([_size(what, say) for what in scarce], 3))


def extra_cars(report: FiringReport, say: Words) -> list[str]:
    estimates = []
    for extra in report.extra_cars:
        text = say(
            "limit.extra" if extra.units else "limit.extra_nothing",
            car_type=extra.car.car_type,
            kg=extra.car.max_grams / 1000,
            units=say("top.n_units", n=extra.units),
            lines=say("top.n_lines", n=extra.whole_lines),
        )
        if extra.gain and extra.gain > NEGLIGIBLE:
            text += " " + say("limit.extra_gain", gain=say.gap(extra.gain))
        estimates.append(text)
    return estimates
