"""Each operator's published behaviour."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from kilnsolver import InputError, Options, load_plant
from kilnsolver.firing.problem.arrays import EMPTY
from kilnsolver.firing.search.paper import evolution
from kilnsolver.firing.search.paper.genetic import PaperGenetic
from kilnsolver.firing.search.paper.grasp import construct
from kilnsolver.firing.search.paper.memetic import PaperMemetic
from kilnsolver.firing.search.paper.operators import cross, roulette
from kilnsolver.firing.search.setup import Setup, prepare
from kilnsolver.kernels.random_numbers import new_dice
from kilnsolver.parameters import PaperParameters
from tests.examples import EXAMPLES

both = pytest.mark.parametrize("kind", [PaperMemetic, PaperGenetic])


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="module")
def workshop():
    plant = load_plant(EXAMPLES / "workshop")
    return prepare(plant, plant.firings[0], Options(objective="paper", time_limit=0.2))


@pytest.fixture
def start(workshop):
    def start(kind=PaperMemetic, state=None, **parameters):
        options = Options(objective="paper", paper={"population": 100} | parameters)
        algorithm = kind(Setup(workshop.problem, workshop.relaxation, options), 0, state or {})
        if not state:
            algorithm.replenish(np.random.default_rng(1))
        return algorithm

    return start


def rows(loads):
    return Counter(map(tuple, loads.tolist()))


def test_the_defaults_are_the_calibrated_values_of_table_2(start):
    memetic, genetic, p = start(PaperMemetic), start(PaperGenetic), PaperParameters()
    assert (p.crossover_rate, p.crossover_probability, p.alpha) == (0.65, 0.7, 0.4)
    assert (p.search_interval, p.search_rate, p.neighbours, p.k) == (1, 0.05, 100, 1)
    assert (memetic.mutation_rate, memetic.kept, genetic.mutation_rate, genetic.kept) == (0.06, 7, 0.07, 10)


@pytest.mark.parametrize(
    "setting", [{"population": 1}, {"alpha": 1.1}, {"mutation_rate": float("nan")}, {"k": 0}, {"nls": 5}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=f"paper.{next(iter(setting))}"):
        Options.parse({"paper": setting})


def test_a_population_too_large_for_the_kiln_is_refused(start, monkeypatch):
    monkeypatch.setattr(evolution, "MAX_CELLS", 72 * 50)
    with pytest.raises(InputError, match="72 compartments allows at most 50"):
        start()


def test_the_roulette_picks_in_proportion_to_fitness(rng):
    picks = roulette(np.array([0.0, 1.0, 3.0, 0.0, 6.0, 0.0]), 100_000, rng)
    shares = np.bincount(picks, minlength=6) / len(picks)
    assert shares == pytest.approx([0, 0.1, 0.3, 0, 0.6, 0], abs=0.005)
    assert not shares[[0, 3, 5]].any()


def test_the_roulette_is_fair_among_worthless_loads(rng):
    assert np.bincount(roulette(np.zeros(4), 40_000, rng)) == pytest.approx([10_000] * 4, rel=0.05)


@pytest.mark.parametrize("probability", [0, 0.7, 1])
def test_crossover_swaps_the_stated_share_of_cells(probability, rng):
    parents = np.arange(-1, 99_999, dtype=np.int32).reshape(100, 1000)
    children = parents.copy()
    cross(children, probability, rng)
    swapped = children[0::2] != parents[0::2]
    assert swapped.mean() == pytest.approx(1 - probability, abs=0.01)
    assert (children[0::2] == np.where(swapped, parents[1::2], parents[0::2])).all()
    assert (children[1::2] == np.where(swapped, parents[0::2], parents[1::2])).all()


def test_each_of_population_times_rate_pairs_has_two_children(start, rng):
    assert len(start().offspring(rng)) == 2 * 65


def test_mutation_gives_the_stated_share_of_loads_one_other_piece_that_fits(start, rng):
    algorithm = start()
    problem, before = algorithm.problem, np.tile(algorithm.population.loads, (200, 1))
    after = algorithm.mutated(before.copy(), 0.06, rng)
    changed = after != before
    assert changed.sum(axis=1).max() == 1
    assert changed.any(axis=1).mean() == pytest.approx(0.06, abs=0.005)
    assert (after[changed] != EMPTY).all()
    rooms = problem.slots["room"][changed.nonzero()[1]]
    assert problem.fits[problem.pieces["kind"][after[changed]], rooms].all()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_neighbour_differs_in_k_cells_and_is_taken_only_if_fitter(k, start, rng):
    algorithm, moved = start(k=k, neighbours=1, search_rate=0.01), Counter()
    for _ in range(600):
        before, after = algorithm.population.pick([0]), algorithm.population.pick([0])
        algorithm.improve(after, rng)
        cells = int((after.loads != before.loads).sum())
        assert (after.fitness > before.fitness) == (cells > 0)
        assert after.fitness == pytest.approx(algorithm.evaluated(after.loads).fitness)
        moved[cells] += 1
    assert set(moved) == {0, k}


def test_local_search_reaches_the_stated_share_of_children(start, rng):
    algorithm = start(neighbours=1000)
    children = algorithm.population.pick(np.arange(10_000) % 100)
    before = children.fitness.copy()
    algorithm.improve(children, rng)
    assert (children.fitness > before).sum() == 5


def test_local_search_runs_every_gls_generations(start, rng):
    algorithm, searched = start(search_interval=3), []
    algorithm.improve = lambda *_: searched.append(algorithm.generation)
    for _ in range(10):
        algorithm.evolve(rng)
    assert searched == [3, 6, 9]


def plain_candidates(problem, load, slot, alpha):
    """GRASP's restricted list for a slot, from valuing every piece."""
    before, car = load[:slot][load[:slot] != EMPTY], problem.cars[problem.slots["car"][slot]]
    on_car = [piece for piece in load[car["first_slot"] : slot] if piece != EMPTY]
    grams = car["limit"] - problem.pieces["grams"][on_car].sum()
    mm3 = problem.max_mm3 - problem.pieces["mm3"][before].sum()
    values = {}
    for n, piece in enumerate(problem.pieces):
        loaded = (before == n).sum()
        fits = problem.fits[piece["kind"], problem.slots["room"][slot]]
        if fits and loaded < piece["pending"] and piece["grams"] <= grams and piece["mm3"] <= mm3:
            tiers = problem.tiers[piece["first_tier"] : piece["end_tier"]].tolist()
            values[n] = piece["gain"] + next((value for upto, value in tiers if loaded < upto), 0)
    if not values:
        return {EMPTY}
    best, worst = max(values.values()), min(values.values())
    return {n for n, value in values.items() if value >= best - alpha * (best - worst)}


@pytest.mark.parametrize("alpha", [0, 0.4, 1])
def test_grasp_draws_evenly_from_the_restricted_list(alpha, start, rng):
    algorithm = start()
    problem, loads = algorithm.problem, np.empty((3000, 72), np.int32)
    construct(problem, algorithm.tally, algorithm.candidates, float(alpha), 10**12, loads, new_dice(rng))
    for load in loads[:2]:
        assert all(load[slot] in plain_candidates(problem, load, slot, alpha) for slot in range(72))
    drawn = Counter(loads[:, 0].tolist())
    assert set(drawn) == plain_candidates(problem, loads[0], 0, alpha)
    assert len(drawn) == 1 or stats.chisquare(list(drawn.values())).pvalue > 0.001


def test_both_start_from_the_same_population(start):
    assert (start(PaperMemetic).population.loads == start(PaperGenetic).population.loads).all()


def test_a_founding_that_is_too_much_work_is_spread_over_generations(start, rng, monkeypatch):
    monkeypatch.setattr(evolution, "GRASP_EFFORT", 1)
    algorithm = start(population=5)
    steps = []
    for _ in range(5):
        algorithm = start(state=algorithm.state(), population=5)
        steps.append((algorithm.population.size, algorithm.generation))
        assert algorithm.best().score > 0
        algorithm.evolve(rng)
    assert steps == [(1, 0), (2, 0), (3, 0), (4, 0), (5, 1)]


@both
def test_the_best_fitness_never_falls(kind, start, rng):
    algorithm = start(kind, population=20, patience=2)
    scores = [algorithm.best().score]
    for _ in range(200):
        algorithm.evolve(rng)
        scores.append(algorithm.best().score)
    assert np.diff(scores).min() > -1e-12
    assert scores[-1] > scores[0] + 1e-6


def test_the_best_of_parents_and_children_survive(start, rng):
    algorithm = start(mutation_rate=0, search_rate=0)
    parents, children = algorithm.population, algorithm.feasible(algorithm.offspring(rng))
    algorithm.offspring = lambda _: children.loads.copy()
    algorithm.evolve(rng)
    everyone = sorted([*parents.fitness, *children.fitness], reverse=True)
    assert children.size and algorithm.population.fitness.tolist() == everyone[:100]


def test_a_restoration_keeps_the_best_share_and_rebuilds_the_rest(start, rng):
    algorithm = start(crossover_rate=0, patience=3)
    before = algorithm.population
    for _ in range(2):
        algorithm.evolve(rng)
    assert rows(algorithm.population.loads) == rows(before.loads)
    algorithm.evolve(rng)
    assert algorithm.replenish(rng)
    assert rows(algorithm.population.loads) & rows(before.loads) == rows(before.fittest(7).loads)
    assert algorithm.population.size == 100 and algorithm.stalled == 0


def test_rebuilt_loads_are_mutated_and_the_first_ones_are_not(start, rng):
    algorithm = start()
    loads = algorithm.population.loads.copy()
    assert (algorithm.newcomers(loads, rng).loads == loads).all()
    algorithm.evolve(rng)
    rebuilt = algorithm.newcomers(loads, rng)
    assert (rebuilt.loads != loads).sum(axis=1).max() == 1
    assert (rebuilt.fitness > 0).all()


def test_the_genetic_algorithm_keeps_the_best_share_and_spins_for_the_rest(start, rng):
    algorithm = start(PaperGenetic, crossover_rate=0, mutation_rate=0)
    before = algorithm.population
    algorithm.evolve(rng)
    after = rows(algorithm.population.loads)
    assert after.total() == 100 and set(after) < set(rows(before.loads))
    assert rows(before.fittest(10).loads) <= after
    assert algorithm.population.fitness.min() < np.median(before.fitness)


def test_the_genetic_algorithm_mutates_a_fixed_share(start, rng):
    algorithm, calls = start(PaperGenetic), []
    algorithm.mutated = lambda loads, rate, _: calls.append((len(loads), rate)) or loads
    algorithm.evolve(rng)
    assert calls == [(7, 1)]


@both
def test_it_carries_on_when_no_child_is_feasible(kind, start, rng):
    algorithm = start(kind, mutation_rate=0)
    best, overloaded = (
        algorithm.best(),
        np.full((4, 72), algorithm.problem.pieces["grams"].argmax(), np.int32),
    )
    assert algorithm.feasible(overloaded).size == 0
    algorithm.offspring = lambda _: overloaded
    algorithm.evolve(rng)
    assert algorithm.population.size == 100 and algorithm.best().score == best.score


@both
def test_a_saved_search_carries_on_as_if_it_had_not_paused(kind, start):
    steady, paused = start(kind, patience=1), start(kind, patience=1)
    for generation in range(30):
        paused = start(kind, paused.state(), patience=1)
        for algorithm in (steady, paused):
            algorithm.evolve(np.random.default_rng(generation))
    assert (steady.population.loads == paused.population.loads).all()


@both
def test_an_immigrant_replaces_the_least_fit(kind, start, rng):
    abroad, home = start(), start(kind)
    for _ in range(10):
        abroad.evolve(rng)
    expected = rows(home.population.fittest(99).loads) + rows(abroad.best().slots[None])
    home.receive(abroad.best())
    assert rows(home.population.loads) == expected
    assert home.best().score == abroad.best().score
