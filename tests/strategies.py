"""Small random plants that use every rule. They are small enough to solve by exhaustive search."""

from datetime import date, datetime, timedelta

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from kilnsolver import Plant

seeded = settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))

DAY = date(2027, 3, 1)
COLOURS = ["white", "green", "red"]


def _box(draw, sides):
    return {side: draw(st.sampled_from(sides)) for side in ("width_mm", "depth_mm", "height_mm")}


def _piece(draw, code):
    shortest, longest = draw(st.sampled_from([(None, None), (10, 14), (12, 20), (16, None), (None, 11)]))
    return {
        "piece": code,
        **_box(draw, [200, 100, 300]),
        "weight_kg": draw(st.integers(2, 24)) / 2,
        "pending": draw(st.sampled_from([2, 1, 3, 4, 0])),
        "stock": draw(st.sampled_from([0, 0, 1, 2])),
        "colour": draw(st.sampled_from(COLOURS)),
        "upright": draw(st.booleans()),
        "min_hours": shortest,
        "max_hours": longest,
    }


@st.composite
def small_deck_plants(draw):
    """Such a plant on one or two cars that have decks, and some of them a compartment too."""
    plant = draw(small_plants()).model_dump()
    sides = st.sampled_from([300, 200, 330, 410, 520])
    types = draw(
        st.sampled_from(
            [
                {"a": (2, 1, 0)},
                {"a": (1, 2, 0)},
                {"a": (2, 1, 1)},
                {"a": (1, 1, 1), "b": (1, 0, 2)},
                {"a": (1, 1, 0), "b": (1, 0, 1)},
            ]
        )
    )
    plant["kilns"] = [
        {
            "kiln": "K",
            "max_volume_m3": draw(st.sampled_from([None, None, 0.03])),
            "gap_mm": draw(st.sampled_from([30, 0, 10])),
        }
    ]
    plant["cars"] = [
        {"kiln": "K", "car_type": name, "count": count, "max_weight_kg": draw(st.integers(8, 40))}
        for name, (count, _, _) in types.items()
    ]
    plant["decks"] = [
        {
            "car_type": name,
            "deck": f"D{n}",
            **_box(draw, [300, 200]),
            "width_mm": draw(sides),
            "depth_mm": draw(sides),
        }
        for name, (_, decks, _) in types.items()
        for n in range(decks)
    ]
    plant["compartments"] = [
        {"car_type": name, "compartment": f"C{n}", **_box(draw, [300, 200])}
        for name, (_, _, compartments) in types.items()
        for n in range(compartments)
    ]
    for piece in plant["pieces"]:
        piece["pending"] = min(piece["pending"], 7 // len(plant["pieces"]))
    return Plant.model_validate(plant)


@st.composite
def small_plants(draw):
    """Up to three cars of two types and six compartments, five pieces, shared parts and two firings."""
    pieces = [f"P{n}" for n in range(draw(st.integers(2, 5)))]
    items, bom = list(pieces), []
    for parent in [f"A{n}" for n in range(draw(st.integers(0, 3)))]:
        # An assembly may have no parts: it is bought in, and ships only from stock.
        for child in draw(st.lists(st.sampled_from(items), max_size=3, unique=True)):
            bom.append({"parent": parent, "child": child, "quantity": draw(st.sampled_from([1, 1, 2]))})
        items.append(parent)
    types = draw(
        st.sampled_from(
            [{"a": (2, 3)}, {"a": (3, 2)}, {"a": (1, 3), "b": (1, 2)}, {"a": (2, 2), "b": (1, 2)}]
        )
    )
    return Plant.model_validate(
        {
            "kilns": [{"kiln": "K", "max_volume_m3": draw(st.sampled_from([0.2, 0.04, 0.02]))}],
            "cars": [
                {"kiln": "K", "car_type": name, "count": count, "max_weight_kg": draw(st.integers(8, 24))}
                for name, (count, _) in types.items()
            ],
            "compartments": [
                {"car_type": name, "compartment": f"C{n}", **_box(draw, [300, 200, 300])}
                for name, (_, compartments) in types.items()
                for n in range(compartments)
            ],
            "pieces": [_piece(draw, code) for code in pieces],
            "assemblies": [{"item": item, "stock": draw(st.integers(0, 2))} for item in items[len(pieces) :]],
            "bom": bom,
            "orders": [
                {
                    "order": f"O{draw(st.integers(1, 3))}",
                    "item": draw(st.sampled_from(items[::-1])),
                    "quantity": draw(st.integers(1, 3)),
                    "due": DAY + timedelta(draw(st.sampled_from([-1, 0, 7, 16, 31]))),
                    "customer_priority": draw(st.integers(1, 3)),
                }
                for _ in range(draw(st.sampled_from([3, 4, 2, 1, 0])))
            ],
            "colour_conflicts": [
                {"colour_a": a, "colour_b": b}
                for a, b in [("white", "green"), ("green", "red")]
                if draw(st.booleans())
            ],
            "firings": [
                {
                    "firing": f"F{n + 1}",
                    "kiln": "K",
                    "start": datetime(2027, 3, 1 + n, 6),
                    "hours": draw(st.sampled_from([None, None, 13])),
                }
                for n in range(2)
            ],
        }
    )
