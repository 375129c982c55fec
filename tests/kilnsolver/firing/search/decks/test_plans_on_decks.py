"""`plan` on decks and mixed cars: against exhaustive search on small plants, and on the tunnel example."""

from collections import Counter
from functools import cache

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from kilnsolver import InputError, Options, Plan, Plant, solve
from kilnsolver.firing.bound import relaxation
from kilnsolver.firing.problem.build import STAY_SHARE, build_problem
from kilnsolver.flow.counts import with_counts
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plan.kept import restate
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.layout import layout_of
from tests.examples import example
from tests.exhaustive import optimum
from tests.strategies import DAY, seeded, small_deck_plants

objectives = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["orders", "paper"]),
        "weights": st.sampled_from([None, (1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    }
)
# Shrinking a failure would take minutes of search.
unshrunk = settings(seeded, phases=[Phase.generate])
SEARCH = {"generations": 60, "gap": 0, "islands": 2}


@settings(unshrunk, max_examples=60)
@given(plant=small_deck_plants(), objective=objectives, guided=st.booleans())
def test_the_plan_is_feasible_and_optimal_and_no_bound_is_below_it(plant, objective, guided):
    options, firing = Options(firing="F1", relaxation=guided, **SEARCH, **objective), next_firings(plant)[0]
    (plan,), best = solve(plant, options), optimum(plant, firing, options)
    assert broken_rules(plant, firing, plan) == []
    assert plan.score == pytest.approx(best, abs=1e-9)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "EXACT_SEATS", -1)
        assert relaxation.relax(build_problem(plant, firing, options), None).bound >= best - 1e-9
        patch.setattr("kilnsolver.firing.problem.build.MAX_POOLS", 1)
        patch.setattr("kilnsolver.firing.bound.deck_limits.MAX_ROOMS", 1)
        assert relaxation.relax(build_problem(plant, firing, options), None).bound >= best - 1e-9
        patch.setattr("kilnsolver.firing.bound.highs.ITERATIONS", 0)
        assert relaxation.relax(build_problem(plant, firing, options), None).bound >= best - 1e-9


@settings(unshrunk, max_examples=40)
@given(plant=small_deck_plants(), objective=objectives, data=st.data())
def test_replanning_respects_locks_requirements_and_exclusions(plant, objective, data):
    def one(values):
        return data.draw(st.lists(st.sampled_from(values), max_size=1)) if values else []

    (previous,) = solve(plant, Options(firing="F1", generations=1, islands=1, weights=(0, 1, 0)))
    options = Options(
        previous=previous,
        lock_cars=one(range(1, sum(group.count for group in plant.cars) + 1)),
        require=one(sorted({line.order for line in plant.orders})),
        exclude=one(list(plant.piece_by_code)),
        **SEARCH,
        **objective,
    )
    best = optimum(plant, next_firings(plant)[0], options)
    if best is None:
        with pytest.raises(InputError, match="cannot require"):
            solve(plant, options)
    else:
        (plan,) = solve(plant, options)
        assert plan.score - 1e-9 <= best <= plan.bound + 1e-9
        for car in options.lock_cars:
            assert on_car(plan, car) == on_car(previous, car)


def on_car(plan, car):
    return [row for row in plan.placements if row.car == car]


def flat_plant(cars, *pieces, deck=(2800, 1500)):
    """Pieces as (width, depth, pending), of 1 kg each."""
    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "gap_mm": 30}],
            "cars": [{"kiln": "K", "car_type": "flat", "count": cars, "max_weight_kg": 1000}],
            "decks": [
                {
                    "car_type": "flat",
                    "deck": "top",
                    "width_mm": deck[0],
                    "depth_mm": deck[1],
                    "height_mm": 500,
                }
            ],
            "pieces": [
                {
                    "piece": f"P{n}",
                    "width_mm": width,
                    "depth_mm": depth,
                    "height_mm": 400,
                    "weight_kg": 1,
                    "pending": pending,
                }
                for n, (width, depth, pending) in enumerate(pieces)
            ],
        }
    )


@pytest.mark.parametrize(("side", "fit"), [(500, 1), (330, 4), (240, 9)])
def test_the_bound_knows_more_than_area(side, fit):
    plant = flat_plant(
        300, (side, side, 9999), (side + 1, side + 2, 9999), (side + 3, side + 1, 9999), deck=(1000, 1000)
    )
    problem = build_problem(plant, next_firings(plant)[0], Options(weights=(0, 0, 1)))
    assert relaxation.relax(problem, None).bound == pytest.approx(fit / 1000)


def test_like_cars_share_few_layouts_and_a_lone_piece_stands_in_the_middle():
    plant = flat_plant(12, (380, 720, 900), (430, 210, 900), (510, 490, 900))
    (plan,) = solve(plant, Options(generations=5, islands=1))
    layouts = Counter(
        frozenset((r.piece, r.x_mm, r.y_mm, r.turned) for r in on_car(plan, car)) for car in range(1, 13)
    )
    assert len(layouts) <= 3
    (plan,) = solve(flat_plant(1, (300, 300, 1)), Options(generations=1))
    assert [(row.x_mm, row.y_mm) for row in plan.placements] == [(1250, 600)]


@cache
def tunnel_plan():
    return solve(example("tunnel"), Options(firing="F1", generations=6, islands=2))[0]


def test_the_tunnel_is_planned_near_its_bound_and_the_seed_decides_the_plan():
    plan = tunnel_plan()
    assert plan.gap < 0.025
    assert plan.prices.cars[0].compartments["top"] > 0
    assert Plan.model_validate_json(plan.model_dump_json()) == plan
    assert tunnel_plan.__wrapped__().placements == plan.placements


def test_a_broken_piece_changes_little():
    plant, before = example("tunnel"), tunnel_plan()
    code = on_car(before, 30)[0].piece
    plant = with_counts(plant, {code: before.loaded[code] - 1}, {}, {})
    (plan,) = solve(plant, Options(previous=before, generations=4, islands=1))
    assert 1 <= len(plan.changes) <= 0.05 * len(before.placements)
    assert plan.score > 0.99 * before.score


def test_a_replan_is_worth_its_changes_beside_merely_taking_the_excluded_pieces_out():
    plant = example("shifts")
    firing = next_firings(plant, DAY)[0]
    (before,) = solve(plant, Options(date=DAY, firing=firing.firing, generations=10, islands=1))
    lid = next(row.piece for row in before.placements if row.piece.startswith("LID"))
    rest = tuple(row for row in before.placements if row.piece != lid)
    plain = restate(plant, firing, before.model_copy(update={"placements": rest}))
    (plan,) = solve(plant, Options(previous=before, exclude=[lid], generations=1, islands=1))
    per_change = STAY_SHARE / layout_of(plant, firing.kiln).scored_compartments
    assert plan.score - plain.score >= per_change * (len(plan.changes) - before.loaded[lid]) - 1e-9


@pytest.mark.parametrize("algorithm", ["paper-memetic", "paper-genetic"])
def test_the_papers_algorithms_refuse_decks(algorithm):
    with pytest.raises(InputError, match=f"{algorithm} loads only compartments and kiln K has decks"):
        solve(flat_plant(1, (300, 300, 1)), Options(algorithm=algorithm))
