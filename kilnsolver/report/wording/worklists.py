"""The lists that the shops and the kiln's exit work from, as tables."""

from collections.abc import Iterable
from itertools import groupby

from kilnsolver.plant.model import Plant
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.casting import CastingList
from kilnsolver.report.wording.tables import Table, table, ware
from kilnsolver.report.wording.words import Words, ranges


def casting(plant: Plant, lists: Iterable[CastingList]) -> Table:
    rows = (
        (
            *(day, shop, x.code, x.name, x.colour, x.moulds, x.dry),
            *((x.quantity // x.batch, x.batch) if x.batch > 1 else (None, None)),
            *(x.quantity, None),
        )
        for day, shop, entries in lists
        for x in entries
    )
    code = "body" if plant.bodies else "piece"
    whole = table(
        "casting", f"day shop {code} name colour moulds dry batches batch to_cast really_cast", rows
    )
    return whole.without_empty("shop", "batches", "batch", *(["colour"] if plant.bodies else []))


def glazing(load: LoadReport) -> Table:
    """By colour, then by body."""
    loaded = {pick.piece.piece: len(pick.cars) for pick in load.picks if not pick.repaired}
    pieces = (load.plant.piece_by_code[code] for code in load.to_glaze)
    rows = sorted(
        (p.colour, p.body or "", p.piece, n, loaded[p.piece] - n or None)
        for p, n in zip(pieces, load.to_glaze.values(), strict=True)
    )
    return table("glazing", "colour body piece to_glaze glazed", rows).without_empty("glazed")


def glazing_by_colour(load: LoadReport, say: Words) -> list[tuple[str, Table]]:
    """A heading and a table for each colour."""
    whole, parts = glazing(load), []
    for colour, rows in groupby(whole.rows, key=lambda row: row[0]):
        part = Table(whole.name, whole.columns[1:], [row[1:] for row in rows])
        total = sum(load.to_glaze[str(code)] for code in part.by_column()["piece"])
        parts.append((f"{colour or say('list.no_colour')} · {say('top.n_pieces', n=total)}", part))
    return parts


def refire(load: LoadReport) -> Table:
    rows = ((p.piece, p.name, p.colour, len(cars), ranges(cars)) for p, _, cars in load.refires)
    return table("refire", "piece name colour count cars", rows)


def tally(load: LoadReport, say: Words) -> Table:
    """What was fired again cannot be repaired again, so that box is struck out."""
    rows = (
        (piece.piece, ware(repaired, say), len(cars), None, "\u2013" if repaired else None, None)
        for piece, repaired, cars in load.picks
    )
    whole = table("tally", "piece ware count good to_refire scrap", rows).without_empty("ware")
    return whole if load.can_be_repaired else whole.without("to_refire")
