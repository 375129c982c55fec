"""Plants for `plan`: three firings, and far more orders and waiting pieces than they can take."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from random import Random

from benchmarks.synthetic.catalogue import (
    COLOURS,
    FIRST_DAY,
    GAP_MM,
    Rows,
    car_tables,
    colour_conflicts,
    make_catalogue,
)
from kilnsolver import Plant


@dataclass(frozen=True)
class Kind:
    cars: tuple[tuple[str, int, int], ...]
    """Type, count, and limit in kilograms."""
    volume_m3: float | None = None
    """A kiln with decks states none."""
    models: int = 42
    colours: int = 12
    order_lines: int = 500
    scarce: bool = True
    """Whether models share parts, and about as many pieces are pending as are ordered."""
    recipes: bool = False
    """Whether colours conflict, firing time matters and some pieces stand upright."""

    def times(self, scale: int) -> "Kind":
        return replace(
            self,
            cars=tuple((name, count * scale, limit) for name, count, limit in self.cars),
            volume_m3=self.volume_m3 and self.volume_m3 * scale,
            models=self.models * scale,
            order_lines=self.order_lines * scale,
        )


KINDS = {
    "workshop": Kind((("small", 6, 190),), 4.7, models=6, colours=4, order_lines=30),
    "study": Kind((("deck", 12, 520),), 23.3, scarce=False),
    "factory": Kind((("deck", 40, 380),), 62.0),
    "tight": Kind((("deck", 40, 260),), 47.0),
    "mixed": Kind((("deck", 26, 340), ("low", 14, 250)), 52.0, recipes=True),
    "group": Kind((("deck", 40, 340),), 57.0).times(10),
    "tunnel": Kind((("flat", 32, 450),)),
    "shuttle": Kind((("double", 12, 300),), recipes=True),
}


def make_plant(kind: str, seed: int = 1, scale: int = 1) -> Plant:
    spec, rng = KINDS[kind].times(scale), Random(f"{kind} {seed}")
    colours = COLOURS[: spec.colours]
    catalogue = make_catalogue(rng, spec.models, shared_parts=spec.scarce, recipes=spec.recipes)
    shapes, parts = catalogue.shapes, catalogue.parts
    orders = _orders(spec, rng, list(shapes), list(parts), colours)
    ordered = Counter[str]()
    for line in orders:
        item, colour = line["item"].rsplit("-", 1)
        for shape in catalogue.pieces_of(item):
            ordered[f"{shape}-{colour}"] += line["quantity"]

    def pending(code: str) -> int:
        return (
            round(ordered[code] * rng.uniform(0.4, 1.2)) + rng.randint(0, 3)
            if spec.scarce
            else 100 + ordered[code]
        )

    def stock() -> int:
        return rng.randint(1, 3) if rng.random() < 0.08 else 0

    return Plant.model_validate(
        {
            "kilns": [
                {"kiln": "K1", "max_volume_m3": spec.volume_m3, "gap_mm": 0 if spec.volume_m3 else GAP_MM}
            ],
            **car_tables([("K1", *group) for group in spec.cars]),
            "pieces": [
                {
                    "piece": f"{code}-{c}",
                    "colour": c,
                    "pending": pending(f"{code}-{c}"),
                    "stock": stock(),
                    **shape,
                }
                for code, shape in shapes.items()
                for c in colours
            ],
            "assemblies": [{"item": f"{code}-{c}", "stock": stock()} for code in parts for c in colours],
            "bom": catalogue.bom(colours),
            "orders": orders,
            "colour_conflicts": colour_conflicts() if spec.recipes else [],
            "firings": [
                {"firing": f"F{n + 1}", "kiln": "K1", "start": datetime(2027, 3, 1 + n, 6)} for n in range(3)
            ],
        }
    )


def _orders(spec: Kind, rng: Random, pieces: list[str], assemblies: list[str], colours: list[str]) -> Rows:
    sets = [code for code in assemblies if code.startswith("SET")]
    customers = [(f"Customer {n + 1:03}", rng.randint(1, 3)) for n in range(max(5, spec.order_lines // 8))]
    rows = []
    for number in range(1, spec.order_lines + 1):
        item = rng.choice(sets if not spec.scarce or rng.random() < 0.85 else assemblies + pieces)
        (colour,) = rng.choices(colours, [1 / rank for rank in range(1, len(colours) + 1)])
        customer, priority = rng.choice(customers)
        rows.append(
            {
                "order": f"SO-{number:05}",
                "item": f"{item}-{colour}",
                "quantity": 1 + int(rng.expovariate(0.36)),
                "due": FIRST_DAY + timedelta(rng.randint(-5, 50)),
                "customer": customer,
                "customer_priority": priority,
            }
        )
    return rows
