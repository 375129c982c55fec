"""What is allowed in a plant but probably not meant."""

import re
from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from math import inf
from operator import attrgetter

from kilnsolver.plant.model import TABLES, Body, Box, Moulded, Piece, Plant, Row, only_for_schedules
from kilnsolver.plant.spelling import Speller, quoted, some

_SMALLEST_PIECE_MM = 30
_SMALLEST_FIXTURE_MM = 200
_FIXTURE = re.compile(r"toilet|bowl|\bwc\b|basin|bidet|urinal|inodoro|taza|lavabo|lavatorio|urinario", re.I)
_KG_PER_LITRE = (0.005, 4.0)
"""Of a piece's bounding box. Solid china has about 2.4, a hollow bowl about 0.25."""
_FAR = timedelta(days=2 * 365)
_FITS_TRIED = 2_000_000


_shape = attrgetter("width_mm", "depth_mm", "height_mm", "weight_kg", "upright", "min_hours", "max_hours")

Shapes = Collection[list[Piece]]
"""Pieces that differ only in name and colour, together. There are far fewer shapes than pieces."""


def plant_warnings(plant: Plant) -> list[str]:
    """The warnings that are cheap enough for every command."""
    shapes = _shapes(plant)
    never = [
        f"never loaded, because it {cause}: {some([piece.piece for piece in pieces])}"
        for cause, pieces in _obstacles(plant, shapes).items()
    ]
    return [*_nothing_to_do(plant), *_sizes(shapes), *never, *_loose_ends(plant), *_colours(plant)]


def firing_warnings(plant: Plant) -> list[str]:
    """What to say when firings are planned one by one: that leaves the process around the kiln out."""
    if plant.schedule_errors:
        first = plant.schedule_errors[0]
        return [f"only `schedule` uses the process around the kiln; this stops it, but not a plan: {first}"]
    unused = [
        name
        for table, row in TABLES.items()
        for name in _for_schedules(table, row, getattr(plant, table))
        # A plan keeps to these: it has no firing on a closed day, and no unfired ware in a refire kiln.
        if name not in ("closed", "fires", "body")
    ]
    unused += ["closed days of shops and moulds"] * any(row.shop or row.piece for row in plant.closed)
    sees = ", so a plan loads only pieces that are glazed already" * bool(plant.bodies)
    return [f"only `schedule` uses {', '.join(unused)}{sees}"] if unused else []


def _for_schedules(table: str, row: type[Row], rows: Sequence[Row]) -> Iterator[str]:
    """The table, or else its columns, as far as they are filled in and only a schedule uses them."""
    if only_for_schedules(table):
        yield from [table] * bool(rows)
        return
    for name, field in row.model_fields.items():
        column = field.alias or name
        if only_for_schedules(table, column) and any(getattr(one, name) != field.default for one in rows):
            yield column


def unloadable(plant: Plant) -> set[str]:
    """The pieces that no firing can take."""
    return {piece.piece for pieces in _obstacles(plant, _shapes(plant)).values() for piece in pieces}


def _nothing_to_do(plant: Plant) -> Iterator[str]:
    if not plant.stock_levels and not any(line.quantity for line in plant.orders):
        yield "there are no orders, so plans only fill the kiln"
    ware: list[Piece | Body] = [*plant.pieces, *plant.bodies]
    waiting = plant.arrivals or any(piece.repaired for piece in plant.pieces)
    if not waiting and not any(row.pending or _is_cast(row) for row in ware):
        yield "nothing is pending, so the kiln stays empty"


def _is_cast(row: Moulded) -> bool:
    return row.cast_days is not None and row.casts_per_day != 0


def _shapes(plant: Plant) -> Shapes:
    shapes: dict[object, list[Piece]] = {}
    for piece in plant.pieces:
        shapes.setdefault(_shape(piece), []).append(piece)
    return shapes.values()


def _sizes(shapes: Shapes) -> Iterator[str]:
    small, odd = [], []
    for pieces in shapes:
        piece = pieces[0]
        longest = max(piece.box)
        fixture = longest < _SMALLEST_FIXTURE_MM and _FIXTURE.search(f"{piece.piece} {piece.name}")
        if fixture or longest < _SMALLEST_PIECE_MM:
            small += [f"{each.piece} ({_dimensions(each)})" for each in pieces]
        elif not _KG_PER_LITRE[0] <= piece.weight_kg * 1e6 / piece.mm3 <= _KG_PER_LITRE[1]:
            odd += [f"{each.piece} ({each.weight_kg:g} kg in {_dimensions(each)})" for each in pieces]
    if small:
        yield f"too small for sanitary ware, so check the unit of length: {some(small)}"
    if odd:
        yield f"the weight does not suit the size, so check the units: {some(odd)}"


def _dimensions(piece: Piece) -> str:
    return f"{piece.width_mm} x {piece.depth_mm} x {piece.height_mm} mm"


def _obstacles(plant: Plant, shapes: Shapes) -> dict[str, list[Piece]]:
    """The pieces that no firing can take, by cause."""
    cars = [group for group in plant.cars if group.count]
    in_use = {group.car_type for group in cars}
    rooms = sorted({row.box for row in plant.compartments if row.car_type in in_use}, key=sum, reverse=True)
    decks = sorted({row.box for row in plant.decks if row.car_type in in_use}, key=sum, reverse=True)
    heaviest = max(group.max_grams for group in cars)
    largest = max(kiln.max_mm3 or inf for kiln in plant.kilns)
    lengths = {firing.hours for firing in plant.firings} | {shift.hours for shift in plant.calendar} or {None}
    # Thousands of different compartments must not hold up reading for a warning's sake.
    affordable = (len(rooms) + len(decks)) * len(shapes) <= _FITS_TRIED
    obstacles: dict[str, list[Piece]] = {}
    for pieces in shapes:
        piece = pieces[0]
        if affordable and not any(map(piece.fits, rooms)) and not any(map(piece.fits_deck, decks)):
            cause = _why_no_room(piece, bool(rooms), decks)
        elif piece.grams > heaviest:
            cause = "is heavier than any car may carry"
        elif piece.mm3 > largest:
            cause = "is larger than the kiln's volume"
        elif not any(hours is None or piece.stands(hours) for hours in lengths):
            cause = "suits no firing's hours"
        else:
            continue
        obstacles.setdefault(cause, []).extend(pieces)
    return obstacles


def _why_no_room(piece: Piece, has_compartments: bool, decks: list[Box]) -> str:
    if not decks:
        return "fits no compartment"
    heights = [height for width, depth, height in decks if piece.fits_deck((width, depth, piece.height_mm))]
    reason = (
        f"higher than the {max(heights)} mm that are clear over a deck"
        if heights
        else "wider or deeper than any"
    )
    return f"fits no {'compartment and no ' * has_compartments}deck, being {reason}"


def _loose_ends(plant: Plant) -> Iterator[str]:
    parents = {line.parent for line in plant.bom}
    if bare := [row.item for row in plant.assemblies if row.item not in parents and not row.bought]:
        yield (
            f"no parts in the bill of materials, so only stock can ship: {some(bare)};"
            " for what is bought in, write yes in the column bought of assemblies"
        )
    used = {group.car_type for group in plant.cars}
    for table in ("compartments", "decks"):
        if spare := dict.fromkeys(row.car_type for row in getattr(plant, table) if row.car_type not in used):
            yield f"no kiln has cars of this type, so its {table} are not used: {some(spare)}"
    fires = {kiln.fires for kiln in plant.kilns}
    if fires == {"refire"}:
        yield "every kiln takes only refires, so no unfired piece is ever loaded"
    if fires == {"first"} and (rejects := [row.piece for row in plant.pieces if row.refire or row.repaired]):
        yield f"no kiln takes refires, so these are never fired again: {some(rejects)}"
    if plant.firings:
        day = min(firing.start for firing in plant.firings).date()
        if far := [f"{line.order} ({line.due})" for line in plant.orders if abs(line.due - day) > _FAR]:
            yield f"due more than two years from the first firing, so check the date: {some(far)}"


def _colours(plant: Plant) -> Iterator[str]:
    named = {colour for row in plant.colour_conflicts for colour in (row.colour_a, row.colour_b)}
    if not named:
        return
    painted = {piece.colour for piece in plant.pieces} - {""}
    if unused := sorted(named - painted):
        hint = Speller(painted - named).hint(unused[0])
        yield f"the colour conflicts name a colour that no piece has: {some(unused)}{hint}"
    speller = Speller(named & painted)
    for colour in sorted(painted - named)[:100]:
        if hint := speller.hint(colour):
            yield f"the colour {quoted(colour)} is in no conflict{hint}"
