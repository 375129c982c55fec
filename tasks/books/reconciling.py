"""Taking in the plant's files: they give a new balance, and close the entries that it holds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from config.settings import BooksMode
from kilnsolver.flow.counts import Counts
from kilnsolver.plan.chain import firing_of
from kilnsolver.plant.model import LineKey, Plant
from tasks.books.accounts import OPEN_DAYS, Accounts
from tasks.books.entries import UNDER_WAY, Approval, Balance, Basis, Entry, end_of
from tasks.books.evidence import shown_by
from tasks.books.history import Tables
from tasks.books.ledger import Ledger


def take_in(tables: Tables, files: Plant, mode: BooksMode, now: datetime) -> Accounts:
    """Reading the same files again changes nothing."""
    old = tables.basis()
    _follow_the_calendar(tables, files, old, now)
    before = Accounts(tables, old or Basis(now, "files", files, Balance.of(files)), now)
    begun = [one for one in before.approvals if one.plan.start <= now]
    assumed = before.as_planned(begun)
    # The service's own counts start from the files, as they stand when it first takes over.
    keeps_counts = mode == before.basis.mode == "service"
    if keeps_counts:
        closing = _grown_old(before.entries, assumed, now)
        ledger = Ledger(files, _with_new_items(before.basis.balance, files), closing)
        balance = Balance(**ledger.inventory.counts((now - OPEN_DAYS).date())._asdict())
    else:
        closing = _in_the_files(before, begun, assumed, files, first=old is None)
        ledger, balance = Ledger(before.files, before.basis.balance, closing), Balance.of(files)
    still_open = [entry for entry in (*before.entries, *assumed) if not any(entry is one for one in closing)]
    _follow_the_orders(ledger.shipped, before, files, still_open, keeps_counts)
    shipped = tuple(row for row in ledger.shipped.items() if row[1])

    for entry in closing:
        if entry.id:
            tables.amend(entry, closed=True, final=keeps_counts)
        if entry.firing_key and (approval := tables.approval(entry.firing_key)):
            tables.put_approval(approval.model_copy(update={"state": "closed"}))
    for approval in tables.live_approvals(now):
        if approval.made_from is not None:
            tables.put_approval(approval.model_copy(update={"made_from": None}))
    basis = Basis(now, mode, files, balance.model_copy(update={"shipped": shipped}))
    tables.set_basis(basis)
    return Accounts(tables, basis, now)


def _follow_the_calendar(tables: Tables, files: Plant, old: Basis | None, now: datetime) -> None:
    """A firing whose row has gone was called off, unless it may have gone because the firing is past."""
    booked = tables.booked()
    for approval in tables.live_approvals(old.read_at - UNDER_WAY if old else now):
        plan = approval.plan
        # Only a clock that ran ahead can have closed a firing that has not started and is not booked.
        if approval.state == "closed" and (plan.start <= now or approval.firing_key in booked):
            continue
        past = old is not None and (plan.start if old.mode == "service" else end_of(plan)) <= now
        state = "open" if firing_of(files, plan) or (past and approval.state == "open") else "unlisted"
        if state != approval.state:
            tables.put_approval(approval.model_copy(update={"state": state}))


def _in_the_files(
    before: Accounts, begun: Sequence[Approval], assumed: Sequence[Entry], files: Plant, first: bool
) -> list[Entry]:
    if before.basis.mode == "service":
        return before.entries
    entries = sorted([*before.entries, *assumed], key=lambda entry: entry.at if entry.id else entry.happened)
    made_from = {one.firing_key: one.made_from for one in begun if one.made_from is not None}
    under_way = {one.firing_key for one in begun if end_of(one.plan) > before.now}
    verdicts = shown_by(files, None if first else before.files, entries, made_from, under_way)
    return [entry for entry, shown in zip(entries, verdicts, strict=True) if shown]


def _grown_old(entries: Sequence[Entry], assumed: Sequence[Entry], now: datetime) -> list[Entry]:
    """An unbooked firing keeps all later entries open, since a stocktake among them may have counted it."""
    until = min([now - OPEN_DAYS, *(entry.happened for entry in assumed)])
    return [entry for entry in entries if entry.happened < until]


def _with_new_items(balance: Balance, files: Plant) -> Balance:
    """An item that is new in the catalogue starts with the counts that the files give it."""
    given = Counts.of(files)
    new = {*given.pending, *given.stock} - balance.pending.keys() - balance.stock.keys()
    counts = {
        "pending": balance.pending | {code: n for code, n in given.pending.items() if code in new},
        "repaired": balance.repaired | {code: n for code, n in given.repaired.items() if code in new},
        "stock": balance.stock | {item: n for item, n in given.stock.items() if item in new},
        "arrivals": (*balance.arrivals, *(row for row in given.arrivals if row.piece in new)),
    }
    return balance.model_copy(update=counts)


def _follow_the_orders(
    shipped: Counter[LineKey], before: Accounts, new: Plant, still_open: Iterable[Entry], keeps_counts: bool
) -> None:
    """A line that has shrunk in the files is taken to show what was shipped of it, so that counts once."""
    old, now = before.files.lines, before.now
    recorded, awaited = Counter[LineKey](), Counter[LineKey]()
    for entry in still_open:
        for row in entry.shipped:
            (recorded if entry.id else awaited)[row.key] += row.quantity
    moved = _new_due_dates(before.files, new)
    for key in {*shipped, *recorded, *awaited}:
        successor = moved.get(key, key)
        # A line that has vanished is remembered as it was, in case a faulty export left it out.
        if key in old and (successor in new.lines or awaited[key]):
            left = new.lines[successor].quantity if successor in new.lines else 0
            shipped[key] -= max(0, old[key].quantity - left)
        shipped[key] = max(shipped[key], -recorded[key] - awaited[key])
        if not keeps_counts:
            shipped[key] = min(shipped[key], 0)
        if successor != key:
            shipped[successor] = max(0, shipped[key] + recorded[key])
            shipped[key] = -recorded[key]
        elif key not in new.lines and key.due < (now - OPEN_DAYS).date() and shipped[key] > 0:
            del shipped[key]


def _new_due_dates(old: Plant, new: Plant) -> dict[LineKey, LineKey]:
    """Where one line of an order's item has gone and one has come, it is the same line."""
    gone, come = defaultdict(list), defaultdict(list)
    for key in old.lines.keys() - new.lines.keys():
        gone[key.order, key.item].append(key)
    for key in new.lines.keys() - old.lines.keys():
        come[key.order, key.item].append(key)
    return {keys[0]: come[name][0] for name, keys in gone.items() if len(keys) == len(come[name]) == 1}
