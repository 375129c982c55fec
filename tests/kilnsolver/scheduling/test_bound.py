"""Each limit of the process is in the bound: with it the bound is the cost, and without it both are 0."""

import pytest

from tests.kilnsolver.scheduling.cases import day, plant_of, scheduled

TWO_LINES = [("A", 4, 0), ("B", 4, 0)]


def one_shop(limited):
    """It casts for one line a day."""
    pieces = {code: {"cast_days": 0, "shop": "bench"} for code in "AB"}
    return plant_of(pieces, TWO_LINES, shops=[{"shop": "bench", "casts_per_day": 4 if limited else 8}])


def shared_moulds(limited):
    """They give enough for one colour a day."""
    bodies = [{"body": "BOWL", "cast_days": 0, "casts_per_day": 4 if limited else 8}]
    return plant_of({code: {"body": "BOWL"} for code in "AB"}, TWO_LINES, bodies=bodies)


def refires(limited):
    """Eight pieces give four good ones today, and four more tomorrow."""
    piece = {"pending": 8 if limited else 16, "yield": 0.5, "refire": 0.5, "refire_yield": 1}
    return plant_of({"A": piece}, [("A", 8, 0)])


def bought_part(limited):
    """The seats in stock serve one line, and the other's come on day 3."""
    return plant_of(
        {"A": {"stock": 8}},
        [("WC", 4, 0), ("WC", 4, 0)],
        bom=[{"parent": "WC", "child": part, "quantity": 1} for part in ("A", "SEAT")],
        assemblies=[{"item": "SEAT", "stock": 4 if limited else 8, "bought": True, "lead_days": 9}],
        arrivals=[{"piece": "SEAT", "quantity": 4, "date": day(3)}],
    )


@pytest.mark.parametrize(
    ("plant", "cost"), [(one_shop, 14 * 4), (shared_moulds, 14 * 4), (refires, 18 * 4), (bought_part, 14 * 6)]
)
def test_one_limit_alone_makes_the_bound_nearly_the_cost(plant, cost):
    limited, free = scheduled(plant(True)), scheduled(plant(False))
    assert 0.95 * cost <= limited.bound <= limited.cost == cost
    assert (free.bound, free.cost) == (0, 0)
