"""A plan in a few figures."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from kilnsolver.flow.process import Process
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.model import Plan
from kilnsolver.plant.layout import Layout, layout_of
from kilnsolver.plant.model import LineKey, Plant
from kilnsolver.report.findings.dispatch import Dispatch, dispatch_of
from kilnsolver.report.findings.space.floor import grown_mm2

SHARES = ("compartment_share", "deck_share", "volume_share", "weight_share")


@dataclass(frozen=True)
class Totals:
    pieces: int
    in_compartments: int
    compartments: int
    mm2: int
    max_mm2: int
    """Of the decks. The gap around a piece counts as covered."""
    mm3: int
    max_mm3: int
    limits_volume: bool
    """Whether the kiln states a volume. Otherwise it is just that of the compartments and the decks."""
    grams: int
    max_grams: int
    units: int
    """Units that ship."""
    open_units: int
    whole_lines: int
    """Order lines that have nothing left to ship after this firing."""
    open_lines: int
    priority_units: int
    """Units that ship, each counted as many times as its line's priority."""

    @property
    def compartment_share(self) -> float:
        return _share(self.in_compartments, self.compartments)

    @property
    def deck_share(self) -> float:
        return _share(self.mm2, self.max_mm2)

    @property
    def volume_share(self) -> float:
        return _share(self.mm3, self.max_mm3)

    @property
    def weight_share(self) -> float:
        return _share(self.grams, self.max_grams)

    @property
    def shares(self) -> dict[str, float]:
        """Those of `SHARES` that mean something in this kiln."""
        applies = self.compartments, self.max_mm2, self.limits_volume, True
        return {name: getattr(self, name) for name, shown in zip(SHARES, applies, strict=True) if shown}

    @property
    def fill(self) -> float:
        """How full the kiln is in one figure: the highest share, since any of them can stop a load."""
        return max(self.shares.values())


def _share(used: int, room: int) -> float:
    return used / room if room else 0.0


def open_units(plant: Plant) -> dict[LineKey, int]:
    return {key: line.quantity for key, line in plant.lines.items() if line.quantity}


def layout_for(plant: Plant, plan: Plan) -> Layout:
    """The cars that go into this plan's firing."""
    firing = firing_of(plant, plan)
    return layout_of(plant, plan.kiln, firing.cars if firing else None)


def totals_of(
    plant: Plant, plan: Plan, left: Mapping[LineKey, int] | None = None, dispatch: Dispatch | None = None
) -> Totals:
    """`plant` is as this plan finds it, unless `left` gives the units that are still open by then."""
    layout, pieces = layout_for(plant, plan), plant.piece_by_code
    left = open_units(plant) if left is None else left
    loaded, dispatch = plan.loaded, dispatch or dispatch_of(Process(plant), left, plan.delivered)
    delivered = Counter(dispatch.ships)
    # What was set aside earlier has not left yet, so the lines that now ship are open in full.
    left = {**left, **{key: units for key, units in delivered.items() if units > left.get(key, 0)}}
    on_decks = Counter(row.piece for row in plan.placements if row.x_mm is not None)
    return Totals(
        pieces=loaded.total(),
        in_compartments=loaded.total() - on_decks.total(),
        compartments=sum(len(car.compartments) for car in layout.cars),
        mm2=sum(grown_mm2(pieces[code].box, layout.gap_mm) * n for code, n in on_decks.items()),
        max_mm2=sum(grown_mm2(deck, layout.gap_mm) for car in layout.cars for deck in car.decks.values()),
        mm3=sum(pieces[code].mm3 * n for code, n in loaded.items()),
        max_mm3=layout.max_mm3,
        limits_volume=any(row.kiln == plan.kiln and row.max_volume_m3 for row in plant.kilns),
        grams=sum(pieces[code].grams * n for code, n in loaded.items()),
        max_grams=layout.max_grams,
        units=delivered.total(),
        open_units=sum(left.values()),
        whole_lines=dispatch.completed,
        open_lines=sum(map(bool, left.values())),
        priority_units=sum(
            units * plant.lines[key].priority(plan.start.date()) for key, units in delivered.items()
        ),
    )
