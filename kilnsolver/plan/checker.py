"""The plain checker. It reads only the plant's tables, and shares no code with the search."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from math import isclose
from typing import NamedTuple

from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Action
from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import stock_after, units_per_item
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.model import Placement, Plan
from kilnsolver.plan.score import gap_of, hours_of, score_of
from kilnsolver.plan.walk import runs_of
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import Firing, LineKey, Plant
from kilnsolver.plant.netting import net

TOLERANCE = 1e-9


def broken_rules(plant: Plant, firing: Firing, plan: Plan) -> list[str]:
    """Everything that is wrong with a plan, on the plant as that firing finds it."""
    faults = broken_load(plant, firing, plan.placements)
    if plan.kiln != firing.kiln:
        faults.append(f"the firing is in kiln {firing.kiln}, but the plan says {plan.kiln}")
    unknown = [
        f"the plant has no line for {_describe(key)}" for key in plan.delivered if key not in plant.lines
    ]
    if unknown or not plan.loaded.keys() <= plant.piece_by_code.keys():
        return faults + unknown
    return [
        *faults,
        *_deliveries(plant, firing, plan),
        *_restrictions(plant, plan),
        *wrong_figures(plant, firing, plan),
    ]


def broken_load(
    plant: Plant,
    firing: Firing,
    placements: Sequence[Placement],
    inventory: Inventory | None = None,
) -> list[str]:
    """Where these placements break rules 1 to 9. Without an inventory, only what is there now counts."""
    faults = broken_placing(plant, firing, placements)
    if any(row.piece not in plant.piece_by_code for row in placements):
        return faults
    day = firing.start.date() if inventory else date.min
    return [*faults, *_unsupplied(inventory or Inventory(Process(plant)), placements, day)]


def broken_placing(plant: Plant, firing: Firing, placements: Sequence[Placement]) -> list[str]:
    """Where they break a rule even if all their pieces are there."""
    layout = layout_of(plant, firing.kiln, firing.cars)
    if unknown := list(_unknown_names(plant, firing, layout, placements)):
        return unknown
    loaded = Counter(row.piece for row in placements)
    return [
        *_compartments(plant, layout, placements),
        *_weights(plant, layout, placements),
        *_kiln(plant, firing, layout, loaded),
        *_decks(plant, layout, placements),
        *_wrong_kiln(Process(plant), firing, placements),
    ]


def _unsupplied(inventory: Inventory, placements: Sequence[Placement], day: date) -> Iterator[str]:
    runs = runs_of(inventory.process, placements)
    for operation, short in inventory.lacking(runs, day).items():
        count, refire = runs[operation], operation.action == Action.REFIRE
        loaded, there = ("loaded for a refire", "repaired") if refire else ("loaded", "pending")
        yield f"rule 5: {count} of {operation.item} are {loaded}, but {count - short} are {there}"


def _wrong_kiln(process: Process, firing: Firing, placements: Sequence[Placement]) -> Iterator[str]:
    for refire, piece in {row.refire: row.piece for row in placements}.items():
        if not process.may_fire(firing.kiln, refire):
            takes, state = ("first firings", "repaired") if refire else ("refires", "unfired")
            yield f"kiln {firing.kiln} takes only {takes}, but {piece} is loaded {state}"


def _describe(key: LineKey) -> str:
    return f"order {key.order}, item {key.item}, due {key.due}"


def _unknown_names(
    plant: Plant, firing: Firing, layout: Layout, placements: Sequence[Placement]
) -> Iterator[str]:
    for row in placements:
        if not 1 <= row.car <= len(layout.cars):
            owner = f"kiln {firing.kiln}" if firing.cars is None else f"this firing of kiln {firing.kiln}"
            yield f"{owner} has no car {row.car}"
        elif (
            row.compartment not in (car := layout.cars[row.car - 1]).compartments
            and row.compartment not in car.decks
        ):
            kinds = ["compartment"] * bool(car.compartments) + ["deck"] * bool(car.decks)
            yield f"car {row.car} has no {' or '.join(kinds)} {row.compartment}"
        if row.piece not in plant.piece_by_code:
            yield f"the plant has no piece {row.piece}"


def _compartments(plant: Plant, layout: Layout, placements: Sequence[Placement]) -> Iterator[str]:
    inside = [row for row in placements if row.compartment in layout.cars[row.car - 1].compartments]
    for (number, name), count in Counter((row.car, row.compartment) for row in inside).items():
        if count > 1:
            yield f"rule 1: compartment {name} of car {number} holds {count} pieces"
    for row in inside:
        if not plant.piece_by_code[row.piece].fits(layout.cars[row.car - 1].compartments[row.compartment]):
            yield f"rule 2: {row.piece} does not fit compartment {row.compartment} of car {row.car}"


def _weights(plant: Plant, layout: Layout, placements: Sequence[Placement]) -> Iterator[str]:
    grams: Counter[int] = Counter()
    for row in placements:
        grams[row.car] += plant.piece_by_code[row.piece].grams
    for car in layout.cars:
        if grams[car.number] > car.max_grams:
            yield f"rule 3: car {car.number} carries {grams[car.number]} g, over its {car.max_grams} g"


def _kiln(plant: Plant, firing: Firing, layout: Layout, loaded: Counter[str]) -> Iterator[str]:
    pieces = [plant.piece_by_code[code] for code in loaded]
    mm3 = sum(piece.mm3 * loaded[piece.piece] for piece in pieces)
    if mm3 > layout.max_mm3:
        yield f"rule 4: the load takes {mm3} mm3, over the kiln's {layout.max_mm3} mm3"
    colours = {piece.colour for piece in pieces}
    for conflict in plant.colour_conflicts:
        if {conflict.colour_a, conflict.colour_b} <= colours:
            yield f"rule 6: {conflict.colour_a} and {conflict.colour_b} are in one firing"
    hours = hours_of(plant, firing, loaded)
    for piece in pieces:
        if hours is not None and not piece.stands(hours):
            yield f"rule 7: {piece.piece} cannot be fired for {hours:g} h"


class _Footprint(NamedTuple):
    left: int
    front: int
    right: int
    back: int
    piece: str

    def __str__(self) -> str:
        return f"{self.piece} at {self.left}, {self.front}"


def _decks(plant: Plant, layout: Layout, placements: Sequence[Placement]) -> Iterator[str]:
    standing: dict[str, list[_Footprint]] = {}
    for row in placements:
        deck = layout.cars[row.car - 1].decks.get(row.compartment)
        if deck is None:
            continue
        place = f"deck {row.compartment} of car {row.car}"
        if row.x_mm is None or row.y_mm is None or row.turned is None:
            yield f"rule 8: {row.piece} on {place} lacks x_mm, y_mm or turned"
            continue
        width, depth, height = plant.piece_by_code[row.piece].box
        if row.turned:
            width, depth = depth, width
        foot = _Footprint(row.x_mm, row.y_mm, row.x_mm + width, row.y_mm + depth, row.piece)
        if min(foot.left, foot.front) < 0 or foot.right > deck[0] or foot.back > deck[1]:
            yield f"rule 8: {foot} sticks out of {place}"
        if height > deck[2]:
            yield f"rule 8: {row.piece} is {height} mm high, but {deck[2]} mm are clear over {place}"
        standing.setdefault(place, []).append(foot)
    fault = f"are less than {layout.gap_mm} mm apart" if layout.gap_mm else "overlap"
    for place, feet in standing.items():
        for one, other in _too_close(feet, layout.gap_mm):
            yield f"rule 9: {one} and {other} {fault} on {place}"


def _too_close(feet: list[_Footprint], gap: int) -> Iterator[tuple[_Footprint, _Footprint]]:
    """Sweep from left to right, and name for each piece one earlier piece that it crowds."""
    within_reach: list[_Footprint] = []
    for foot in sorted(feet):
        within_reach = [other for other in within_reach if foot.left < other.right + gap]
        for other in within_reach:
            if foot.front < other.back + gap and other.front < foot.back + gap:
                yield other, foot
                break
        within_reach.append(foot)


def _deliveries(plant: Plant, firing: Firing, plan: Plan) -> Iterator[str]:
    loaded, delivered = plan.loaded, plan.delivered
    excess = [key for key, units in delivered.items() if units > plant.lines[key].quantity]
    for key in excess:
        yield f"{_describe(key)}: {delivered[key]} delivered, but {plant.lines[key].quantity} ordered"
    missing = net(plant, units_per_item(delivered), stock_after(plant, loaded, {})).missing
    for item, count in missing.items():
        yield f"the deliveries need {count} more of {item} than the load and the stock hold"
    if not excess and not missing:
        for key, units in top_up(plant, firing.start.date(), loaded, delivered).items():
            yield f"{_describe(key)}: {units} more could ship"


def _restrictions(plant: Plant, plan: Plan) -> Iterator[str]:
    fixed, delivered = plan.restrictions, plan.delivered
    for row in plan.placements:
        if row.piece in fixed.excluded_pieces and row.car not in fixed.locked_cars:
            yield f"{row.piece} is excluded, but is on car {row.car}"
    for key, line in plant.lines.items():
        if line.order in fixed.required_orders and delivered[key] < line.quantity:
            yield f"{_describe(key)} is required, but does not ship in full"
    for change in plan.changes or ():
        if change.car in fixed.locked_cars:
            yield f"car {change.car} is locked, but its compartment {change.compartment} changed"


def wrong_figures(plant: Plant, firing: Firing, plan: Plan) -> Iterator[str]:
    if plan.hours != (hours := hours_of(plant, firing, plan.loaded)):
        yield f"rule 7: the firing lasts {hours} h, but the plan says {plan.hours}"
    weights = plan.weights
    if not isclose(weights.demand + weights.volume + weights.weight, 1, abs_tol=TOLERANCE):
        yield "the weights do not add up to 1"
    score = score_of(plant, firing, plan.objective, weights, plan.loaded, plan.delivered)
    if not isclose(score, plan.score, rel_tol=TOLERANCE, abs_tol=TOLERANCE):
        yield f"the score is {score:.9f}, but the plan says {plan.score:.9f}"
    if plan.bound is not None:
        if plan.bound < score * (1 - TOLERANCE):
            yield f"the bound {plan.bound:.9f} is below the score {score:.9f}"
        elif plan.gap is None or not isclose(plan.gap, gap_of(score, plan.bound), abs_tol=10 * TOLERANCE):
            yield f"the gap {plan.gap} does not follow from the bound and the score"
