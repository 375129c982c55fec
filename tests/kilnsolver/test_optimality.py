"""On small random plants that use every rule, the search and the bound agree with exhaustive search."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kilnsolver import InputError, Options, solve
from kilnsolver.firing.bound import relaxation
from kilnsolver.firing.problem.build import build_problem
from kilnsolver.plan.chain import after
from kilnsolver.plan.checker import broken_rules
from kilnsolver.plant.calendar import next_firings
from tests.exhaustive import optimum
from tests.strategies import seeded, small_plants

objectives = st.fixed_dictionaries(
    {
        "objective": st.sampled_from(["orders", "paper"]),
        "weights": st.sampled_from([None, (1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    }
)
SEARCH = {"generations": 60, "gap": 0, "islands": 2}


@pytest.mark.parametrize("guided", [True, False])
@seeded
@given(plant=small_plants(), objective=objectives)
def test_every_plan_of_a_chain_is_feasible_and_optimal(guided, plant, objective):
    options = Options(relaxation=guided, **SEARCH, **objective)
    for firing, plan in zip(next_firings(plant), solve(plant, options), strict=True):
        assert broken_rules(plant, firing, plan) == []
        assert plan.score == pytest.approx(optimum(plant, firing, options), abs=1e-9)
        assert plan.gap < 1e-6
        plant = after(plant, plan)


@seeded
@given(plant=small_plants(), objective=objectives, iterations=st.sampled_from([0, 1, 3, 101, 205, 10**6]))
def test_the_bound_is_never_below_the_optimum_however_early_the_solver_stops(plant, objective, iterations):
    options, firing = Options(**objective), next_firings(plant)[0]
    problem, best = build_problem(plant, firing, options), optimum(plant, firing, options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("kilnsolver.firing.bound.highs.ITERATIONS", iterations)
        assert relaxation.relax(problem, None).bound >= best - 1e-9
        patch.setattr(relaxation, "EXACT_SEATS", -1)
        assert relaxation.relax(problem, None).bound >= best - 1e-9
        patch.setattr("kilnsolver.firing.problem.build.MAX_POOLS", 1)
        assert relaxation.relax(build_problem(plant, firing, options), None).bound >= best - 1e-9


@seeded
@given(plant=small_plants(), objective=objectives, data=st.data())
def test_the_bound_and_the_plan_respect_locks_requirements_and_exclusions(plant, objective, data):
    def some(values):
        return data.draw(st.lists(st.sampled_from(values), unique=True, max_size=3)) if values else []

    (previous,) = solve(plant, Options(firing="F1", generations=1, islands=1, weights=(0, 1, 0)))
    options = Options(
        previous=previous,
        lock_cars=some(range(1, sum(group.count for group in plant.cars) + 1)),
        require=some(sorted({line.order for line in plant.orders}))[:1],
        exclude=some(list(plant.piece_by_code))[:1],
        **SEARCH,
        **objective,
    )
    best = optimum(plant, next_firings(plant)[0], options)
    if best is None:
        with pytest.raises(InputError, match="cannot require"):
            solve(plant, options)
    else:
        (plan,) = solve(plant, options)
        assert plan.score <= best + 1e-9
        assert plan.bound == pytest.approx(best, abs=1e-6)
        for car in options.lock_cars:
            assert [r for r in plan.placements if r.car == car] == [
                r for r in previous.placements if r.car == car
            ]
