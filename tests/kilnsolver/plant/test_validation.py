"""An invalid plant cannot be made through the model, and an odd one gets a warning."""

import json

import pytest
from pydantic import ValidationError

from kilnsolver import Plant
from kilnsolver.flow.warnings import order_warnings
from kilnsolver.plant.spelling import Speller
from kilnsolver.plant.warnings import plant_warnings
from tests.kilnsolver.files.folders import TINY


def changed(table, **cells):
    """Tiny, with these cells in the first row of one table."""
    tables = json.loads(TINY.model_dump_json())
    tables[table][0] |= cells
    return Plant.model_validate_json(json.dumps(tables))


@pytest.mark.parametrize(
    ("table", "cells", "cause"),
    [
        ("orders", {"item": "X"}, 'orders, row 1, item: "X" is unknown'),
        ("bom", {"child": "SET"}, "a cycle"),
        ("bom", {"child": "WC"}, "a cycle makes an item part of itself: WC > WC"),
        ("bom", {"parent": "LID"}, "is a piece, so it cannot have parts"),
        ("assemblies", {"item": "LID"}, "is a piece, so it cannot be an assembly"),
        ("assemblies", {"item": "SET"}, 'duplicate "SET"'),
        ("compartments", {"compartment": "B"}, 'duplicate "B" with the same car type'),
        ("cars", {"count": 0}, "has no cars"),
        ("cars", {"car_type": "large"}, "not among the car types that have compartments"),
        ("cars", {"count": 70_000}, "the limit is 200,000"),
        ("pieces", {"min_hours": 21}, "is above max_hours"),
        ("colour_conflicts", {"colour_a": "green"}, "cannot conflict with itself"),
        ("firings", {"firing": "F2", "start": "2027-03-02T06:00"}, 'duplicate "F2" with the same start'),
        ("firings", {"kiln": "K2"}, "not among the kilns"),
    ],
)
def test_invalid_plants(table, cells, cause):
    with pytest.raises(ValidationError, match=cause):
        changed(table, **cells)


def test_a_firings_name_may_recur():
    assert [row.firing for row in changed("firings", firing="F2").firings] == ["F2", "F2"]


def test_a_newer_format():
    with pytest.raises(ValidationError, match="needs a later release"):
        Plant.model_validate(TINY.model_dump() | {"format": 2})


@pytest.mark.parametrize(
    ("table", "cells", "warning"),
    [
        (
            "pieces",
            {"width_mm": 38, "depth_mm": 68, "height_mm": 40},
            "unit of length: BOWL (38 x 68 x 40 mm)",
        ),
        ("pieces", {"weight_kg": 0.025}, "the weight does not suit the size"),
        ("pieces", {"depth_mm": 400, "height_mm": 680}, "fits no compartment: BOWL"),
        ("pieces", {"weight_kg": 41}, "heavier than any car may carry: BOWL"),
        ("pieces", {"colour": "whte"}, 'the colour "whte" is in no conflict; did you mean "white"?'),
        ("colour_conflicts", {"colour_b": "verde"}, "a colour that no piece has: verde"),
        ("orders", {"due": "2004-03-27"}, "check the date: SO-1 (2004-03-27)"),
        ("assemblies", {"item": "TAP"}, "only stock can ship: TAP"),
    ],
)
def test_warnings(table, cells, warning):
    (found,) = plant_warnings(changed(table, **cells))
    assert warning in found


def test_nothing_to_do():
    fired = tuple(piece.model_copy(update={"pending": 0}) for piece in TINY.pieces)
    no_orders, nothing_pending = plant_warnings(TINY.replace(orders=(), pieces=fired))
    assert "no orders" in no_orders
    assert "nothing is pending" in nothing_pending


def test_orders_that_cannot_be_completed():
    assert plant_warnings(TINY) == order_warnings(TINY) == []
    (never,) = order_warnings(changed("pieces", height_mm=900))
    assert "2 order lines can never be completed" in never
    (short,) = order_warnings(changed("pieces", pending=1))
    assert short.endswith("SO-1 (lacks 1 of BOWL)")


@pytest.mark.parametrize("slip", ["OWL-1234-white", "BOWL-1234-whit", "BOWL-1234-wihte"])
def test_a_near_miss_is_found_among_many(slip):
    speller = Speller(f"BOWL-{n}-{colour}" for n in range(3000) for colour in ("white", "bone"))
    assert speller.hint(slip) == '; did you mean "BOWL-1234-white"?'
