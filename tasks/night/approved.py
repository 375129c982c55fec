"""Approved firings: they are being loaded, so nightly runs keep their load and plan around it."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.checker import broken_load
from kilnsolver.plan.kept import add_pending
from kilnsolver.plan.model import Plan
from kilnsolver.plant.model import Firing, Plant
from tasks.store.approvals import time_left


class Standing(NamedTuple):
    plant: Plant
    plans: dict[Firing, Plan]
    warnings: list[str]


def standing(plant: Plant, approved: Iterable[Plan], now: datetime) -> Standing:
    """The approved plans that the plant's files do not yet show as fired. `now` is the plant's local time.

    The files show a firing as fired once its row is gone or it has ended, and also once it has started
    and its pieces are no longer pending.
    """
    plans: dict[Firing, Plan] = {}
    warnings = []
    taken: Counter[str] = Counter()
    for plan in sorted(approved, key=lambda plan: (plan.start, plan.firing)):
        firing = firing_of(plant, plan)
        if firing is None or time_left(plan, now) <= timedelta():
            continue
        pending = {piece.piece: piece.pending for piece in plant.pieces}
        lacking = {code: n for code, n in (taken + plan.loaded - Counter(pending)).items() if code in pending}
        if lacking and plan.start <= now:
            continue
        # Its pieces are on the cars, so they exist, whatever the files say.
        mended = add_pending(plant, lacking)
        place = f"approved firing {plan.firing} at {plan.start:%Y-%m-%d %H:%M}"
        moved = [f"it is now in kiln {firing.kiln}"] if firing.kiln != plan.kiln else []
        if faults := moved or list(broken_load(mended, firing, plan.placements)):
            warnings.append(f"{place} cannot keep its plan: {'; '.join(faults[:3])}")
            continue
        if lacking:
            pieces = ", ".join(f"{count} of {code}" for code, count in list(lacking.items())[:10])
            warnings.append(f"{place} keeps pieces that are no longer pending: {pieces}")
        plant, plans[firing] = mended, plan
        taken += plan.loaded
    return Standing(plant, plans, warnings)
