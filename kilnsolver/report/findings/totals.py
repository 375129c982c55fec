"""A plan in a few figures."""

from dataclasses import dataclass

from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import layout_of
from kilnsolver.plant.model import Plant


@dataclass(frozen=True)
class Totals:
    pieces: int
    compartments: int
    mm3: int
    max_mm3: int
    grams: int
    max_grams: int
    units: int
    """Units that ship."""
    open_units: int
    whole_lines: int
    """Order lines that have nothing left to deliver after this firing."""
    open_lines: int
    priority_units: int
    """Units that ship, each counted as many times as its line's priority."""

    @property
    def compartment_share(self) -> float:
        return _share(self.pieces, self.compartments)

    @property
    def volume_share(self) -> float:
        return _share(self.mm3, self.max_mm3)

    @property
    def weight_share(self) -> float:
        return _share(self.grams, self.max_grams)


def _share(used: int, room: int) -> float:
    return used / room if room else 0.0


def totals_of(plant: Plant, plan: Plan) -> Totals:
    """`plant` is as this plan finds it, so after the plans before it."""
    layout = layout_of(plant, plan.kiln)
    pieces = [plant.piece_by_code[row.piece] for row in plan.placements]
    delivered = plan.delivered
    lines = {key: line for key, line in plant.lines.items() if line.quantity}
    return Totals(
        pieces=len(pieces),
        compartments=layout.compartment_count,
        mm3=sum(piece.mm3 for piece in pieces),
        max_mm3=layout.max_mm3,
        grams=sum(piece.grams for piece in pieces),
        max_grams=layout.max_grams,
        units=delivered.total(),
        open_units=sum(line.quantity for line in lines.values()),
        whole_lines=sum(delivered[key] == line.quantity for key, line in lines.items()),
        open_lines=len(lines),
        priority_units=sum(
            units * plant.lines[key].priority(plan.start.date()) for key, units in delivered.items()
        ),
    )
