"""The worked example of docs/model.md, and each way of spoiling it."""

from datetime import date, timedelta

import pytest

from kilnsolver import Plan
from kilnsolver.plan.chain import after
from kilnsolver.plan.checker import broken_load, broken_rules
from kilnsolver.plan.model import Placement
from kilnsolver.plant.calendar import next_firings
from kilnsolver.plant.model import Kiln, Plant
from kilnsolver.plant.netting import paper_demand
from tests.examples import example

LOAD = "1 A BOWL, 1 B TANK, 1 C LID, 2 A BOWL, 2 B BASIN"


def sets(quantity, order="SO-1"):
    return [{"order": order, "item": "SET", "due": "2027-03-04", "quantity": quantity}]


def worked_example(load=LOAD, **changes):
    rows = [dict(zip(("car", "compartment", "piece"), row.split(), strict=True)) for row in load.split(",")]
    fields = {
        "firing": "F1",
        "kiln": "K1",
        "start": "2027-03-01T06:00:00",
        "hours": 14,
        "objective": "orders",
        "weights": {"demand": 0.9, "volume": 0.05, "weight": 0.05},
        "score": 1.0438645,
        "placements": rows,
        "deliveries": sets(2),
    }
    return Plan.model_validate(fields | changes)


def faults(plan, plant=None):
    plant = plant or example("tiny")
    return "\n".join(broken_rules(plant, next_firings(plant)[0], plan))


def test_the_worked_example_passes():
    assert faults(worked_example()) == ""


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"load": LOAD + ", 1 C LID"}, "rule 1: compartment C of car 1 holds 2"),
        ({"load": "1 C TANK"}, "rule 2: TANK does not fit compartment C"),
        ({"load": LOAD + ", 2 C LID"}, "rule 3: car 2 carries 41500 g"),
        ({"load": "1 A TANK, 1 B TANK, 2 A TANK"}, "rule 5: 3 of TANK"),
        ({"load": "1 A BOWL, 1 B BASIN-G"}, "rule 6: white and green"),
        ({"hours": 12}, "rule 7: the firing lasts 14"),
        ({"load": "3 A BOWL"}, "has no car 3"),
        ({"load": "1 Z BOWL"}, "has no compartment Z"),
        ({"load": "1 A MUG"}, "has no piece MUG"),
        ({"kiln": "K2"}, "the plan says K2"),
        ({"deliveries": sets(1, "SO-9")}, "no line for order SO-9"),
        ({"deliveries": sets(4)}, "4 delivered, but 3 ordered"),
        ({"deliveries": sets(3)}, "need 1 more of LID"),
        ({"deliveries": sets(1)}, "1 more could ship"),
        ({"score": 1.05}, "the score is 1.043864500"),
        ({"bound": 1.0, "gap": 0.0}, "is below the score"),
        ({"bound": 1.1, "gap": 0.0}, "does not follow"),
        ({"weights": {"demand": 1, "volume": 1, "weight": 1}}, "do not add up to 1"),
        ({"restrictions": {"excluded_pieces": ["LID"]}}, "LID is excluded"),
        ({"restrictions": {"required_orders": ["SO-1"]}}, "is required"),
    ],
)
def test_each_fault_is_named(changes, fault):
    assert fault in faults(worked_example(**changes))


def test_the_kilns_volume_and_stated_hours_bind():
    plant = example("tiny")
    assert "rule 4" in faults(
        worked_example(), plant.replace(kilns=(Kiln(kiln="K1", max_volume_m3=0.278415),))
    )
    assert (
        faults(worked_example(), plant.replace(kilns=(Kiln(kiln="K1", max_volume_m3=0.278416),))).count(
            "rule"
        )
        == 0
    )
    long = plant.replace(firings=(plant.firings[0].model_copy(update={"hours": 19}),))
    assert faults(worked_example(hours=19), long) == "rule 7: BASIN cannot be fired for 19 h"


def test_a_plan_moves_pieces_to_stock_and_ships_assembled_items_first():
    left = after(example("tiny"), worked_example())
    assert {piece.piece: (piece.pending, piece.stock) for piece in left.pieces} == {
        "BOWL": (1, 1),
        "TANK": (1, 1),
        "LID": (3, 0),
        "BASIN": (2, 0),
        "BASIN-G": (2, 0),
    }
    assert left.stock["SET"] == 0
    assert [line.quantity for line in left.orders] == [1, 1, 2]


@pytest.mark.parametrize(
    ("days", "urgency"), [(-1, 5), (0, 4), (6, 4), (7, 3), (15, 3), (16, 2), (30, 2), (31, 1)]
)
def test_urgency(days, urgency):
    line = example("tiny").orders[0]
    assert line.priority(line.due - timedelta(days)) == 3 * urgency


def test_the_papers_points_fall_as_the_shortage_is_made_up():
    # Two toilets for sets of priority 12 and one at priority 1; one tank is in stock.
    mean = (2 * 12 + 1) / 3
    demand = paper_demand(example("tiny"), date(2027, 3, 1))
    assert demand["BOWL"] == [(1, pytest.approx(mean * share)) for share in (1.0, 0.7, 0.4)]
    assert demand["TANK"] == [(1, pytest.approx(mean * share)) for share in (0.7, 0.4)]


def deck_faults(*rows, gap=30):
    """On a deck of 1000 by 800 mm with 400 mm clear, for pieces of 300 by 200 mm."""
    plant = Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "gap_mm": gap}],
            "cars": [{"kiln": "K", "car_type": "flat", "count": 1, "max_weight_kg": 30}],
            "decks": [
                {"car_type": "flat", "deck": "top", "width_mm": 1000, "depth_mm": 800, "height_mm": 400}
            ],
            "pieces": [
                {"piece": code, "width_mm": 300, "depth_mm": 200, "height_mm": height}
                | {"weight_kg": 10, "pending": 9}
                for code, height in (("LOW", 400), ("HIGH", 401))
            ],
            "firings": [{"firing": "F", "kiln": "K", "start": "2027-03-01T06:00:00"}],
        }
    )
    placements = [
        Placement(car=1, compartment="top", piece=piece, x_mm=x, y_mm=y, turned=turned)
        for piece, x, y, turned in rows
    ]
    return "\n".join(broken_load(plant, plant.firings[0], placements))


def test_pieces_may_touch_the_edge_of_a_deck_and_stand_exactly_the_gap_apart():
    assert deck_faults(("LOW", 0, 0, False), ("LOW", 330, 0, True), ("LOW", 0, 230, False)) == ""
    assert deck_faults(("LOW", 700, 600, False)) == deck_faults(("LOW", 800, 500, True)) == ""


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([("LOW", 701, 0, False)], "rule 8: LOW at 701, 0 sticks out of deck top of car 1"),
        ([("LOW", 0, 501, True)], "rule 8: LOW at 0, 501 sticks out"),
        ([("LOW", -1, 0, False)], "rule 8: LOW at -1, 0 sticks out"),
        ([("HIGH", 0, 0, False)], "rule 8: HIGH is 401 mm high, but 400 mm are clear"),
        ([("LOW", None, 0, False)], "rule 8: LOW on deck top of car 1 lacks x_mm"),
        ([("LOW", 0, 0, False), ("LOW", 329, 229, False)], "and LOW at 329, 229 are less than 30 mm apart"),
        ([("LOW", 0, 329, False), ("LOW", 10, 0, True)], "rule 9"),
        ([("LOW", x, y, False) for x in (0, 400) for y in (0, 400)], "rule 3: car 1 carries 40000 g"),
    ],
)
def test_a_fault_on_a_deck_is_named(rows, fault):
    assert fault in deck_faults(*rows)


def test_without_a_gap_pieces_may_touch_but_not_overlap():
    assert deck_faults(("LOW", 0, 0, False), ("LOW", 300, 0, False), gap=0) == ""
    assert "overlap" in deck_faults(("LOW", 0, 0, False), ("LOW", 299, 0, False), gap=0)


def test_a_placement_in_a_compartment_is_saved_without_a_position():
    assert set(worked_example().placements[0].model_dump()) == {"car", "compartment", "piece"}
