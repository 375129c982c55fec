"""What a load is worth, computed from the plant's tables alone."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date

from kilnsolver.plan.model import Delivery, Objective, Placement, Plan, Weights
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.plant.netting import TOP_PRIORITY, paper_demand

USUAL_WEIGHTS = Weights(demand=0.9, volume=0.05, weight=0.05)


def scored_plan(
    plant: Plant, firing: Firing, placements: Iterable[Placement], delivered: Mapping[LineKey, int]
) -> Plan:
    """One firing of a schedule, with its hours and its score. The plant's counts play no part."""
    placements = tuple(placements)
    loaded = Counter(row.piece for row in placements)
    return Plan(
        firing=firing.firing,
        kiln=firing.kiln,
        start=firing.start,
        hours=hours_of(plant, firing, loaded),
        objective="orders",
        weights=USUAL_WEIGHTS,
        score=score_of(plant, firing, "orders", USUAL_WEIGHTS, loaded, delivered),
        placements=placements,
        deliveries=as_deliveries(delivered),
    )


def as_deliveries(delivered: Mapping[LineKey, int]) -> tuple[Delivery, ...]:
    return tuple(Delivery(**key._asdict(), quantity=units) for key, units in delivered.items() if units)


def score_of(
    plant: Plant,
    firing: Firing,
    objective: Objective,
    weights: Weights,
    loaded: Mapping[str, int],
    delivered: Mapping[LineKey, int],
) -> float:
    layout = layout_of(plant, firing.kiln)
    day = firing.start.date()
    demand = (
        _order_points(plant, day, delivered) if objective == "orders" else _paper_points(plant, day, loaded)
    )
    mm3 = sum(plant.piece_by_code[code].mm3 * count for code, count in loaded.items())
    grams = sum(plant.piece_by_code[code].grams * count for code, count in loaded.items())
    return (
        weights.demand * demand / (TOP_PRIORITY * layout.scored_compartments)
        + weights.volume * mm3 / layout.max_mm3
        + weights.weight * grams / layout.max_grams
    )


def hours_of(plant: Plant, firing: Firing, loaded: Mapping[str, int]) -> float | None:
    """Rule 7: the firing's own hours, else the largest `min_hours` in the load."""
    return (
        firing.hours or max((plant.piece_by_code[code].min_hours or 0 for code in loaded), default=0) or None
    )


def gap_of(score: float, bound: float) -> float:
    return (bound - score) / bound if bound > 0 else 0.0


def _order_points(plant: Plant, day: date, delivered: Mapping[LineKey, int]) -> float:
    return sum(
        units * plant.lines[key].priority(day) * plant.pieces_per_unit[key.item]
        for key, units in delivered.items()
    )


def _paper_points(plant: Plant, day: date, loaded: Mapping[str, int]) -> float:
    demand = paper_demand(plant, day)
    total = 0.0
    for code, left in loaded.items():
        for run, points in demand.get(code, []):
            total += min(left, run) * points
            left = max(0, left - run)
    return total
