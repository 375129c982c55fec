"""The reducer: from the islands' best load to a verified plan."""

from collections import Counter
from collections.abc import Sequence

from kilnsolver.errors import KilnError
from kilnsolver.firing.problem.arrays import EMPTY, split_prices
from kilnsolver.firing.problem.build import deck_names, free_cars, locked_placements
from kilnsolver.firing.problem.demand import wanted_lines
from kilnsolver.firing.search.algorithms import Elite
from kilnsolver.firing.search.decks.appearance import spaced
from kilnsolver.firing.search.setup import Setup
from kilnsolver.flow.process import Process
from kilnsolver.options import Options
from kilnsolver.plan.checker import TOLERANCE, broken_rules
from kilnsolver.plan.deliveries import top_up
from kilnsolver.plan.loadable import Loadable
from kilnsolver.plan.model import CarPrices, Delivery, Placement, Plan, Prices, Restrictions
from kilnsolver.plan.replanning import changes_between, require_shipped
from kilnsolver.plan.score import gap_of, hours_of, score_of
from kilnsolver.plant.layout import Car, layout_of
from kilnsolver.plant.model import Firing, LineKey, Piece, Plant
from kilnsolver.records import Search


def make_plan(plant: Plant, firing: Firing, setup: Setup, elites: Sequence[Elite], search: Search) -> Plan:
    options, elite = setup.options, max(elites, key=lambda elite: elite.merit)
    cars = free_cars(layout_of(plant, firing.kiln, firing.cars).cars, options)
    loadable = Loadable(plant, firing, options.previous, options.lock_cars)
    placements = loadable.marked(_placements(plant.pieces, cars, setup, elite))
    loaded = Counter(row.piece for row in placements)
    delivered = _delivered(plant, firing, elite, options)
    require_shipped(plant, options.require, delivered, proven=setup.bound < 0)
    delivered += top_up(plant, firing.start.date(), loaded, delivered)

    score = score_of(plant, firing, options.objective, options.shares, loaded, delivered)
    # The two sums round differently. A bound that is really below the score is left for the checker.
    bound = score if abs(setup.bound - score) <= TOLERANCE * max(score, 1e-3) else setup.bound
    plan = Plan(
        firing=firing.firing,
        kiln=firing.kiln,
        start=firing.start,
        hours=hours_of(plant, firing, loaded),
        objective=options.objective,
        weights=options.shares,
        score=score,
        bound=bound,
        gap=gap_of(score, bound),
        placements=placements,
        deliveries=tuple(
            Delivery(**key._asdict(), quantity=delivered[key]) for key in plant.lines if key in delivered
        ),
        search=search,
        prices=_prices(cars, setup),
        restrictions=Restrictions(
            locked_cars=tuple(sorted(set(options.lock_cars))),
            required_orders=options.require,
            excluded_pieces=options.exclude,
        ),
        changes=changes_between(options.previous.placements, placements) if options.previous else None,
        warnings=() if placements else (_why_empty(plant, firing),),
    )
    if faults := broken_rules(plant, firing, plan):
        raise KilnError(f"firing {firing.firing}: the checker refused the best plan: {'; '.join(faults[:5])}")
    return plan


def _why_empty(plant: Plant, firing: Firing) -> str:
    if Process(plant).may_fire(firing.kiln, refire=False):
        return "The kiln stays empty: no pending piece can go into this firing."
    return "The kiln stays empty: it takes only refires, and only a schedule plans those."


def _placements(
    pieces: Sequence[Piece], cars: list[Car], setup: Setup, elite: Elite
) -> tuple[Placement, ...]:
    compartments, decks = ((car.number, name) for car in cars for name in car.compartments), deck_names(cars)
    placed = [
        Placement(car=number, compartment=name, piece=pieces[piece].piece)
        for (number, name), piece in zip(compartments, elite.slots.tolist(), strict=True)
        if piece != EMPTY
    ]
    for piece, deck, x, y, turned in spaced(setup.problem, elite.positions).tolist() if decks else ():
        number, name = decks[deck]
        placed.append(
            Placement(car=number, compartment=name, piece=pieces[piece].piece, x_mm=x, y_mm=y, turned=turned)
        )
    return tuple(sorted(locked_placements(setup.options) + placed, key=lambda row: row.car))


def _delivered(plant: Plant, firing: Firing, elite: Elite, options: Options) -> Counter[LineKey]:
    """Each want's units, dealt to its order lines in the order in which they were valued."""
    delivered: Counter[LineKey] = Counter()
    wanted = wanted_lines(plant, firing.start.date(), options)
    for lines, units in zip(wanted.values(), elite.units.tolist(), strict=True):
        for line in lines:
            delivered[line.key] = min(units, line.quantity)
            units -= delivered[line.key]
    return +delivered


def _prices(cars: list[Car], setup: Setup) -> Prices | None:
    problem, relaxation = setup.problem, setup.relaxation
    if not len(relaxation.bounds):
        return None
    per_slot, per_gram, per_mm3 = split_prices(problem, relaxation.prices[0])
    per_type: dict[str, CarPrices] = {}
    for number, (car, row) in enumerate(zip(cars, problem.cars, strict=True)):
        rooms = problem.slots["room"][row["first_slot"] : row["end_slot"]]
        if car.car_type not in per_type:
            per_deck = relaxation.deck_prices[0][problem.decks["car"] == number]
            per_type[car.car_type] = CarPrices(
                car_type=car.car_type,
                per_kg=1000 * per_gram[row["pool"]],
                compartments=dict(
                    zip(car.compartments | car.decks, [*per_slot[rooms], *per_deck], strict=True)
                ),
            )
    return Prices(per_m3=10**9 * per_mm3, cars=tuple(per_type.values()))
