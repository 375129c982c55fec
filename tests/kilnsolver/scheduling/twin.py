"""A draft's energy, derived arrays and rules, worked out from its genes in the slow and obvious way."""

from fractions import Fraction
from math import floor, sqrt

import numpy as np

from kilnsolver.scheduling.problem.arrays import NONE, ROOM, ROUNDED_OFF, USES

GENES = ("stage", "spared", "level", "seats", "casts")


def copy_of(draft):
    """What no move that is undone may change."""
    return {name: getattr(draft, name).copy() for name in (*GENES, "wanted", "possible", "multiplier")}


def changed_since(before, draft):
    return [name for name, was in before.items() if not np.array_equal(was, getattr(draft, name))]


def energy(problem, draft):
    now, total, own = draft.now[0], 0.0, derived(problem, draft)
    for line, stage in enumerate(draft.stage):
        outcome = own["outcome"][stage]
        total += problem.worth[line, outcome] + (0 if draft.spared[line] else problem.unspared[line, outcome])
    total += (np.maximum(0, own["fired"] - problem.before) * problem.columns["change"]).sum()
    total += now["opening"] * np.count_nonzero(own["present"])
    pull = draft.multiplier + now["stiffness"] * (own["used"] - problem.capacity) * problem.unit
    return total + (np.maximum(0, pull) ** 2).sum() / (2 * now["stiffness"])


def derived(problem, draft):
    """The arrays that the draft keeps in step with its genes, by name."""
    fired = draft.seats.sum(axis=2)
    ready = np.maximum.accumulate([problem.ends[column, level] for column, level in enumerate(draft.level)])
    return {
        "outcome": np.array([*ready, len(problem.days) + ready[-1]]),
        "fired": fired,
        "used": _used(problem, draft),
        **_due(problem, draft),
        **_glazing(problem, fired),
        **_families(problem, fired),
    }


def prices(problem, draft, used):
    """Of one more usual piece on each resource."""
    excess = (used - problem.capacity) * problem.unit
    return np.maximum(0, draft.multiplier + draft.now[0]["stiffness"] * (excess + 0.5))


def stale(problem, draft):
    """The names of the derived arrays that are not what the genes give."""
    own = derived(problem, draft)
    price = prices(problem, draft, own["used"])
    wrong = [name for name, array in own.items() if np.abs(array - getattr(draft, name)).sum() > 1e-6]
    return wrong + ([] if np.abs(price - draft.price / problem.unit).max() < 1e-6 else ["price"])


def broken(problem, draft):
    """The rules that the draft breaks, if its derived arrays are right."""
    return [fault for rule in (_loads, _casts, _bodies, _refires, _needs) for fault in rule(problem, draft)]


def overfull(problem, draft):
    return np.flatnonzero(draft.used > problem.capacity).tolist()


def _used(problem, draft):
    used = np.zeros_like(problem.capacity)
    for piece, column, room in np.argwhere(draft.seats):
        at = problem.columns[column]
        for use in range(USES):
            resource = at["first_resource"] + problem.uses[at["kiln"], room, use]
            used[resource] += draft.seats[piece, column, room] * problem.takes[at["kiln"], piece, room, use]
    for body, day in np.argwhere(draft.casts):
        used[problem.bodies["shop"][body] + day] += draft.casts[body, day]
    return used


def _due(problem, draft):
    due, spared = np.zeros((2, *problem.given.shape), int)
    for (line, piece), count in zip(problem.needs.tolist(), draft.wanted.tolist(), strict=True):
        if (stage := draft.stage[line]) < len(problem.columns):
            due[piece, stage] += count
            spared[piece, stage] += count if draft.spared[line] else 0
    return {"due": due, "due_spared": spared}


def _glazing(problem, fired):
    """A body is glazed on the day when a piece's firings outrun its glazed ware, and never turns back."""
    taken, drawn = np.zeros_like(problem.glazed), np.zeros_like(problem.on_hand)
    fired_by_day = fired @ (problem.columns["day"][:, None] <= np.arange(taken.shape[1]))
    for piece, body in enumerate(problem.pieces["body"].tolist()):
        if body != NONE:
            for day, lacking in enumerate((fired_by_day[piece] - problem.glazed[piece]).tolist()):
                taken[piece, day] = max(0, lacking - sum(taken[piece].tolist()))
            drawn[body] += taken[piece]
    return {"taken": taken, "drawn": drawn}


def _families(problem, fired):
    present = np.zeros((len(problem.columns), len(problem.clash)), int)
    for piece in np.flatnonzero(problem.pieces["choosy"]):
        present[:, problem.pieces["family"][piece]] += fired[piece]
    return {"present": present, "barred": (present > 0).astype(int) @ problem.clash}


def _loads(problem, draft):
    for piece, column, room in np.argwhere(draft.seats):
        row, others = problem.pieces[piece], problem.pieces["family"][draft.fired[:, column] > 0]
        if draft.seats[piece, column, room] < 0:
            yield f"column {column} has less than none of piece {piece}"
        if not (
            problem.allowed[piece, column]
            and problem.takes[problem.columns["kiln"][column], piece, room, ROOM]
        ):
            yield f"column {column} cannot take piece {piece} in room {room}"
        if row["level"] > draft.level[column]:
            yield f"column {column} is too short for piece {piece}"
        if problem.clash[row["family"], others].any():
            yield f"piece {piece} clashes in column {column}"


def _casts(problem, draft):
    for body, day in np.argwhere(draft.casts | problem.committed):
        if not problem.committed[body, day] <= draft.casts[body, day] <= problem.moulds[body, day]:
            yield f"body {body} on day {day}: fewer casts than are committed, or more than the moulds give"
        if draft.casts[body, day] % problem.bodies["batch"][body]:
            yield f"body {body} on day {day}: part of a batch"


def _bodies(problem, draft):
    """Where the search does not decide the casts, the moulds are taken to be busy on every day."""
    for body, row in enumerate(problem.bodies):
        casts = (draft.casts if row["shares_shop"] else problem.moulds)[body]
        for day in np.flatnonzero(draft.drawn[body]):
            dry = casts[: max(0, day + 1 - row["drying"])].sum()
            there = problem.on_hand[body, day] + _share(row["sound"], dry)
            if draft.drawn[body, : day + 1].sum() > min(there, problem.supply[body, day]):
                yield f"body {body} is short on day {day}"


def _refires(problem, draft):
    so_far = draft.fired.cumsum(axis=1) + problem.given
    for piece in np.flatnonzero(problem.pieces["again"] != NONE):
        row = problem.pieces[piece]
        for column in np.flatnonzero(draft.fired[row["again"]].cumsum()):
            rejects = _share(row["repairable"], so_far[piece, problem.columns["mended"][column]])
            if so_far[row["again"], column] > problem.pieces["waiting"][row["again"]] + rejects:
                yield f"column {column} refires more of piece {piece} than are repaired"


def _needs(problem, draft):
    so_far = draft.fired.cumsum(axis=1) + problem.given
    for piece, column in np.argwhere(draft.due):
        row = problem.pieces[piece]
        wares = {piece, row["again"]} - {NONE}
        good = sum(_share(problem.pieces["good"][ware], so_far[ware, column]) for ware in wares)
        short = draft.due[piece, : column + 1].sum() - row["stock"]
        doubtful = min(max(0, short), draft.due_spared[piece, column])
        if good < short + max(0, floor(sqrt(row["doubt"] * doubtful) + 0.5 - ROUNDED_OFF)):
            yield f"the lines of column {column} lack piece {piece}"
    for line in np.flatnonzero(~draft.possible & (draft.stage < len(problem.columns))):
        yield f"line {line} completes, but cannot be made"
    if draft.now[0]["waiting"]:
        yield "lines still wait for a stage"


def _share(share, count):
    return floor(Fraction(str(share)) * int(count))
