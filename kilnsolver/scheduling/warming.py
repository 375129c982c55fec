"""Compiling the schedule's kernels, or loading them from the cache, so that no time limit pays for it."""

from datetime import date

from kilnsolver.options import ScheduleOptions
from kilnsolver.plant.model import CarGroup, Compartment, Deck, Kiln, OrderLine, Piece, Plant
from kilnsolver.scheduling.amend import amend
from kilnsolver.scheduling.due_date import due_date_schedule


def warm_up() -> None:
    """Amending a schedule of a plant with a compartment and a deck calls every kernel."""
    day, box = date(2000, 1, 1), {"width_mm": 1, "depth_mm": 1, "height_mm": 1}
    plant = Plant(
        kilns=(Kiln(kiln="K"),),
        cars=(CarGroup(kiln="K", car_type="C", count=1, max_weight_kg=9),),
        compartments=(Compartment(car_type="C", compartment="A", **box),),
        decks=(Deck(car_type="C", deck="B", **box),),
        pieces=(Piece(piece="P", weight_kg=1, pending=2, **box),),
        orders=(OrderLine(order="O", item="P", quantity=2, due=day),),
    )
    amend(plant, due_date_schedule(plant, ScheduleOptions(date=day, days=1)), firm=list(plant.lines))
