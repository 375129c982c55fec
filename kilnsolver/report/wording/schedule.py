"""A schedule's findings as sentences and tables, shared by its page and its workbook."""

from collections import defaultdict
from datetime import date
from math import ceil, floor
from statistics import fmean

from kilnsolver.plan.lateness import gap_above
from kilnsolver.report.findings.schedule.causes import Cause, Delay
from kilnsolver.report.findings.schedule.report import ScheduleReport
from kilnsolver.report.findings.schedule.workload import KilnDay, ShopDay
from kilnsolver.report.wording.sentences import counted
from kilnsolver.report.wording.tables import LINE, Table, line_cells, table
from kilnsolver.report.wording.words import Words


def headline(report: ScheduleReport, say: Words) -> str:
    """How many lines are late, and by how much."""
    ours, total = report.punctuality, len(report.schedule.lines)
    if not total:
        return say("empty.outlook")
    if not ours.late:
        return say("punctual.none_late", n=total)
    if ours.unfinished:
        # Nobody knows yet how late those will be.
        late = say("punctual.late", n=ours.late, total=total)
        return f"{late} {say('punctual.some_open', n=ours.unfinished)}"
    days = say("punctual.n_days", n=ours.worst)
    return say("punctual.some_late", n=ours.late, total=total, days=days)


def verdict(report: ScheduleReport, say: Words) -> str:
    """Which is ahead, the schedule or loading by due date, and in what the other does better."""
    ours, theirs = report.punctuality, report.by_due_date
    if theirs is None:
        return ""
    if ours.cost == theirs.cost:
        text = say("punctual.level" if ours.cost else "punctual.both_perfect")
    elif ours.cost < theirs.cost:
        # Rounded down, so that the text never claims more than there is.
        saved = floor(1000 * (theirs.cost - ours.cost) / theirs.cost) / 1000
        text = say("punctual.ahead", share=say.percent(saved, 1)) if saved else say("punctual.just_ahead")
    else:
        return say("punctual.behind", theirs=theirs.cost, ours=ours.cost)
    if theirs.late < ours.late:
        text += " " + say("punctual.but_fewer", n=theirs.late)
    if theirs.worst < ours.worst:
        text += " " + say("punctual.but_shorter", days=say("punctual.n_days", n=theirs.worst))
    return text


def proof(report: ScheduleReport, say: Words) -> str:
    """The gap in plain words."""
    cost, bound = report.schedule.cost, report.schedule.bound
    if not cost:
        return say("punctual.perfect")
    if not bound:
        return say("punctual.no_bound")
    # Costs are whole numbers, so a bound of 930.5 proves 931.
    least = min(cost, ceil(round(bound, 4)))
    gap = say.percent(ceil(round(1000 * gap_above(cost, bound), 6)) / 1000, 1)
    text = say("punctual.optimal") if least == cost else say("punctual.gap", least=least, gap=gap)
    return f"{text} {say('punctual.with_kept')}" if report.schedule.kept else text


def why(delays: tuple[Delay, ...], say: Words) -> tuple[str, str]:
    """The first reason's label, and every reason in full."""
    return say(f"cause.{delays[0].cause}"), " ".join(_sentence(delay, say) for delay in delays)


def _sentence(delay: Delay, say: Words) -> str:
    # The shop without a name rests only when the whole plant does.
    whole_plant = delay.cause is Cause.SHOP_RESTS and delay.sources == ("",)
    return say(
        "delay.plant_rests" if whole_plant else f"delay.{delay.cause}{'' if delay.items else '_bare'}",
        items=counted(delay.items, say),
        names=", ".join(delay.items),
        by=say.day(delay.by),
        n=len(delay.firings),
        sources=", ".join(delay.sources),
        days=say.some([say.day(day) for day in delay.days], 4),
        reason=say(f"cause.{delay.root.cause}"),
    )


def kilns(report: ScheduleReport, say: Words) -> list[str]:
    fills = defaultdict(list)
    for load in report.loads:
        fills[load.plan.kiln].append(load.totals.fill)
    return [
        say("timeline.kiln", kiln=kiln, n=len(shares), fill=say.percent(fmean(shares)))
        for kiln, shares in fills.items()
    ]


def comparison(report: ScheduleReport) -> Table:
    """The schedule's figures, then those of loading by due date."""
    both = filter(None, (report.punctuality, report.by_due_date))
    rows = ((x.late, x.unfinished, x.days_late, x.worst, x.cost) for x in both)
    return table("summary", "late_lines unfinished all_days_late most_days_late cost", rows)


def firings(report: ScheduleReport, say: Words) -> Table:
    rows = []
    for position, load in enumerate(report.loads):
        plan, totals = load.plan, load.totals
        when = plan.start, plan.end if plan.hours else None, load.ready.date()
        note = "kept" if position in report.schedule.kept else position in report.droppable and "droppable"
        figures = totals.pieces, totals.fill, totals.whole_lines
        rows.append((plan.firing, plan.kiln, *when, *figures, say(f"timeline.{note}") if note else None))
    return table("firings", "firing kiln start end ready pieces fill whole_lines note", rows)


def late(report: ScheduleReport, say: Words) -> Table:
    rows = (
        (*line_cells(x.line), x.line.quantity, x.line.value, x.completes, x.days_late, *why(x.delays, say))
        for x in report.late
    )
    return table("late", f"{LINE} open value ready days_late reason detail", rows).without_empty("value")


def lines(report: ScheduleReport, say: Words) -> Table:
    statuses = {(True, True): "late", (True, False): "late_open", (False, True): "on_time"}
    rows = (
        (
            *line_cells(fate.line),
            fate.line.quantity,
            say(f"status.{statuses.get((bool(fate.days_late), bool(fate.completes)), 'open')}"),
            fate.completes,
            fate.days_late or None,
            say(f"cause.{fate.delays[0].cause}") if fate.delays else None,
        )
        for fate in report.fates
    )
    return table("outlook", f"{LINE} open status ready days_late reason", rows)


def holds(report: ScheduleReport, say: Words) -> Table:
    rows = (
        (say(f"cause.{x.cause}"), x.lines, x.cost_share, say.some(x.items, 4), say(f"remedy.{x.cause}"))
        for x in report.holds
    )
    return table("holds", "reason late_lines cost_share lacking remedy", rows)


def shop_days(report: ScheduleReport) -> Table:
    rows = (
        (x.day, shop, x.casts, x.capacity, x.share) for shop, days in report.shop_days.items() for x in days
    )
    return table("shop_days", "day shop casts shop_capacity share", rows)


def kiln_days(report: ScheduleReport) -> Table:
    rows = (
        (x.day, kiln, x.firings, x.pieces, x.refires or None, x.fill, x.fuel)
        for kiln, days in report.kiln_days.items()
        for x in days
    )
    return table("kiln_days", "day kiln firings pieces refires fill fuel", rows).without_empty(
        "refires", "fuel"
    )


def workloads(report: ScheduleReport, say: Words) -> list[tuple[str, list[tuple[date, float | None, str]]]]:
    """For each shop and kiln a heading, and each day's share and figures."""

    def cast(day: ShopDay) -> str:
        if day.capacity:
            return say("list.of", used=day.casts, capacity=day.capacity)
        return say.number(day.casts) if day.casts or day.capacity is None else say("list.rests")

    def fired(day: KilnDay) -> str:
        fuel = [] if day.fuel is None else [say("list.fuel", fuel=day.fuel)]
        return " · ".join([say("top.n_pieces", n=day.pieces), say.percent(day.fill), *fuel])

    found: list[tuple[str, list[tuple[date, float | None, str]]]] = []
    for shop, days in report.shop_days.items():
        found.append((say("list.shop", shop=shop), [(x.day, x.share, cast(x)) for x in days]))
    for kiln, firing_days in report.kiln_days.items():
        found.append((say("page.kiln", kiln=kiln), [(x.day, x.fill, fired(x)) for x in firing_days]))
    return found


def levels(report: ScheduleReport, say: Words) -> Table:
    rows = []
    for level in report.levels:
        shelf, now, end = level.shelf, level.days[0], level.days[-1]
        sales = (round(7 * shelf.sold_per_day, 3), end.sold, end.left) if shelf.sold_per_day else (None,) * 3
        status = say(f"level.{level.standing}", day=level.runs_out and say.day(level.runs_out))
        facts = level.on_hand, now.free, end.free, *sales, level.below_from, status
        rows.append((shelf.item, level.name, shelf.least, shelf.most, *facts))
    columns = (
        "item name min_stock max_stock on_hand free_now free_at_end "
        "sales_per_week sold at_end below_from status"
    )
    return table("levels", columns, rows).without_empty(
        "name", "max_stock", "sales_per_week", "sold", "at_end"
    )


def from_stock(report: ScheduleReport) -> Table:
    ships, set_aside, _ = report.from_stock
    keys = dict.fromkeys(row.key for row in report.schedule.from_stock)
    rows = ((*line_cells(report.plant.lines[key]), ships.get(key), set_aside.get(key)) for key in keys)
    return table("from_stock", f"{LINE} ships set_aside", rows).without_empty("set_aside")


def droppable(report: ScheduleReport, say: Words) -> Table:
    plans, rows = report.schedule.plans, []
    for position, moved in report.droppable.items():
        plan = plans[position]
        targets = ", ".join(f"{plans[other].firing}:\u00a0{say.number(n)}" for other, n in moved.items())
        nowhere = say("timeline.not_needed" if plan.placements else "timeline.no_pieces")
        rows.append((plan.firing, plan.start, len(plan.placements), targets or nowhere))
    return table("droppable", "firing start pieces moved", rows)
