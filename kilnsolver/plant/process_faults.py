"""What must hold between the rows about bodies, casting, refires, closed days, purchases and the shelf.

Each fault lies with a column that only a schedule uses, so that none of them stops a plan.
"""

from collections.abc import Iterator
from fractions import Fraction

from kilnsolver.plant import limits
from kilnsolver.plant.faults import ITEMS, Columns, Fault, known_rows
from kilnsolver.plant.rows import Moulded
from kilnsolver.plant.spelling import quoted


def process_faults(columns: Columns) -> Iterator[Fault]:
    for check in (_body_codes, _glazed, _batches, _shares, _closed_names, _closed_spans, _purchases, _levels):
        yield from check(columns)


def _body_codes(columns: Columns) -> Iterator[Fault]:
    """Arrivals, closed days and casts name a body where they would name a piece."""
    if columns.get(("bodies", "body")):
        pieces, *assemblies = (set(columns.get(home, ())) for home in ITEMS)
        for index, (body,) in known_rows(columns, "bodies", "body"):
            if body in pieces or any(body in codes for codes in assemblies):
                cause = f"is also the code of {'a piece' if body in pieces else 'an assembly'}"
                yield Fault("bodies", index, "body", f"{quoted(body)} {cause}; give the body another")


def _glazed(columns: Columns) -> Iterator[Fault]:
    if columns.get(("bodies", "body")):
        for name, field in Moulded.model_fields.items():
            for index, (body, value) in known_rows(columns, "pieces", "body", name):
                if value != field.default:
                    cause = f"this piece is glazed from the body {quoted(body)}, so it is not cast itself"
                    yield Fault("pieces", index, name, f"{cause}; give {name} under bodies, and not here")


def _batches(columns: Columns) -> Iterator[Fault]:
    """Moulds or a shop that give 0 a day are idle on purpose."""
    shops = dict(row for _, row in known_rows(columns, "shops", "shop", "casts_per_day"))
    for table in ("bodies", "pieces"):
        cells = (columns.get((table, name), ()) for name in ("batch", "casts_per_day", "shop"))
        for index, (batch, moulds, shop) in enumerate(zip(*cells, strict=False)):
            if moulds and batch and batch > moulds:
                limit = f"the {moulds:,} that its moulds give"
            elif shops.get(shop) and batch and batch > shops[shop]:
                limit = f"the {shops[shop]:,} that the shop {quoted(shop)} casts"
            else:
                continue
            yield Fault(table, index, "batch", f"a batch of {batch:,} is more than {limit} in a day")


def _shares(columns: Columns) -> Iterator[Fault]:
    if any(columns.get(("pieces", "refire"), ())):
        for index, (good, again) in known_rows(columns, "pieces", "yield", "refire"):
            if again and Fraction(repr(good)) + Fraction(repr(again)) > 1:
                cause = f"yield {good:.15g} and refire {again:.15g} add up to more than 1"
                hint = "; both are shares of the first firings" + ", and an empty yield is 1" * (good == 1)
                yield Fault("pieces", index, "refire", cause + hint)


def _closed_names(columns: Columns) -> Iterator[Fault]:
    names = ("kiln", "shop", "piece")
    for index, row in enumerate(zip(*(columns.get(("closed", name), ()) for name in names), strict=False)):
        if len(given := [name for name, cell in zip(names, row, strict=True) if cell is not None]) > 1:
            yield Fault("closed", index, given[-1], f"names a {' and a '.join(given)}; give each its own row")
    if any(columns.get(("closed", "piece"), ())):
        bodies = dict(row for _, row in known_rows(columns, "pieces", "piece", "body"))
        for index, (piece,) in known_rows(columns, "closed", "piece"):
            if piece in bodies:
                cause = f"has no moulds of its own; did you mean its body, {quoted(bodies[piece])}?"
                yield Fault("closed", index, "piece", f"{quoted(piece)} {cause}")


def _closed_spans(columns: Columns) -> Iterator[Fault]:
    total = 0
    for index, (first, last) in known_rows(columns, "closed", "date", "until"):
        days = (last - first).days + 1
        if days < 1:
            yield Fault("closed", index, "until", f"until {last} is before the date {first}")
        elif days > limits.MAX_CLOSED_SPAN:
            size = f"{days:,} days; the limit is {limits.MAX_CLOSED_SPAN:,}"
            yield Fault("closed", index, "until", f"from {first} until {last} is {size}")
        elif (total := total + days) > limits.MAX_CLOSED_DAYS:
            size = f"{total:,} days; the limit is {limits.MAX_CLOSED_DAYS:,}"
            yield Fault("closed", index, "until", f"the rows down to here close {size}")
            return


def _purchases(columns: Columns) -> Iterator[Fault]:
    remedy = "if it is, give it bought = yes under assemblies"
    for index, (item, bought, days) in known_rows(columns, "assemblies", "item", "bought", "lead_days"):
        if days and not bought:
            cause = f"is not bought in, so it has no lead_days; {remedy}"
            yield Fault("assemblies", index, "lead_days", f"{quoted(item)} {cause}")
    if columns.get(("arrivals", "piece")):
        listed = known_rows(columns, "assemblies", "item", "bought")
        made = set(columns.get(("bom", "parent"), ())) | {item for _, (item, bought) in listed if not bought}
        for index, (item,) in known_rows(columns, "arrivals", "piece"):
            if item in made:
                cause = f"is an assembly that is not bought in, so it cannot arrive; {remedy}"
                yield Fault("arrivals", index, "piece", f"{quoted(item)} {cause}")


def _levels(columns: Columns) -> Iterator[Fault]:
    for index, (least, most) in known_rows(columns, "stock_levels", "min_stock", "max_stock"):
        if most < least:
            yield Fault(
                "stock_levels", index, "max_stock", f"max_stock {most:,} is below min_stock {least:,}"
            )
