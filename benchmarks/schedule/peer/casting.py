"""The unfired pieces that there can be by each day, from the shelves, the dryers and the shops."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from math import ceil

from benchmarks.schedule.peer.programme import Programme, Term
from kilnsolver.flow.inventory import Inventory
from kilnsolver.flow.model import Operation, Resource


class Casting:
    """Casts have variables only where pieces share a body or a shop. Elsewhere the moulds are never idle."""

    def __init__(
        self, programme: Programme, opening: Inventory, useful: Mapping[str, int], last: date
    ) -> None:
        """`useful` is the most first firings that the orders can use of each piece, up to the day `last`."""
        self._programme, self._opening, self._process = programme, opening, opening.process
        self._pieces: defaultdict[str, list[str]] = defaultdict(list)
        for piece in useful:
            self._pieces[self._process.made_from(piece)].append(piece)
        days = [opening.today + timedelta(n) for n in range((last - opening.today).days + 1)]
        self._room: dict[str, dict[date, int]] = {}
        """The most batches of each body that can become dry on each day."""
        self._batches: dict[str, dict[date, int]] = {}
        """The variables for them."""
        shops: defaultdict[tuple[Resource, date], list[Term]] = defaultdict(list)
        for body, pieces in self._pieces.items():
            self._room[body] = {}
            if len(pieces) > 1:
                self._batches[body] = {}
            if (cast := self._process.cast(body)) is None:
                continue
            wanted = sum(useful[piece] for piece in pieces)
            shared = [one for one in cast.resources if one.kind == "shop" and one.per_day]
            for day in days:
                if (dry := self._process.dry_on(body, day)) <= last and (most := _batches(cast, day, wanted)):
                    self._room[body][dry] = most
                    if shared or len(pieces) > 1:
                        batches = self._batches.setdefault(body, {})[dry] = programme.variable(most)
                        for shop in shared:
                            shops[shop, day].append((batches, cast.batch))
        for (shop, day), terms in shops.items():
            programme.at_most(terms, shop.capacity(day) or 0)

    def most(self, piece: str, day: date) -> int:
        """The most first firings that there can have been of this piece, if it had its shop to itself."""
        body = self._process.made_from(piece)
        batches = sum(n for dry, n in self._room[body].items() if dry <= day)
        cast = self._process.cast(body)
        there = sum(self._there(code, day) for code in {piece, body})
        return there + (cast.output.of(batches * cast.batch) if cast else 0)

    def limit(self, fired: Mapping[str, int], day: date) -> None:
        """`fired` has the variables for each piece's first firings, up to and with this day."""
        for body, batches in self._batches.items():
            terms: list[Term] = [
                (self._bodies_taken(piece, fired[piece], day), 1)
                for piece in self._pieces[body]
                if piece in fired
            ]
            if cast := self._process.cast(body):
                terms += [(n, -cast.output.share * cast.batch) for dry, n in batches.items() if dry <= day]
            self._programme.at_most(terms, self._there(body, day))

    def _bodies_taken(self, piece: str, fired: int, day: date) -> int:
        """The variable for the first firings that glazed ware does not cover."""
        if self._process.made_from(piece) == piece or not (glazed := self._there(piece, day)):
            return fired
        taken = self._programme.variable(self._programme.upper(fired), integer=False)
        self._programme.at_most([(fired, 1), (taken, -1)], glazed)
        return taken

    def _there(self, code: str, day: date) -> int:
        return self._opening.level(self._process.unfired(code), day)


def _batches(cast: Operation, day: date, wanted: int) -> int:
    """The most that can be cast on a day, and that can be of use."""
    enough, room = ceil(cast.output.runs_for(wanted) / cast.batch), cast.room(day)
    return enough if room is None else min(enough, room // cast.batch)
