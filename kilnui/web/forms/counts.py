"""Forms that are tables of counts. A box's name says its column and its row, so rows may come and go."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from itertools import zip_longest
from urllib.parse import quote, unquote

from starlette.datastructures import FormData

from kilnsolver.errors import InputError
from kilnsolver.report.wording.words import Words

MOST = 100_000_000


def box(column: str, *row: object) -> str:
    return "/".join([column, *(quote(str(part), safe="") for part in row)])


class Counts:
    """Reads the boxes, and gathers what is wrong with them, so that the page can say it all at once."""

    def __init__(self, form: FormData, say: Words) -> None:
        self._form, self._say = form, say
        self.faults: list[str] = []

    def rows(self, column: str, parts: int) -> Iterator[tuple[list[str], int]]:
        """Each filled box of a column, after the `parts` texts that name its row."""
        for name, text in self._form.multi_items():
            first, *row = map(unquote, name.split("/"))
            if first == column and len(row) == parts:
                count = self._count(" ".join(row), text)
                if count is not None:
                    yield row, count

    def column(self, column: str, pieces: Collection[str] = ()) -> Counter[str]:
        """By the code of a piece or an item. The spare rows, where one of `pieces` is typed, add to it."""
        counts = Counter({code: count for [code], count in self.rows(column, 1)})
        spare = zip_longest(self._form.getlist("other"), self._form.getlist(column), fillvalue="")
        for typed, text in spare:
            code = str(typed).strip()
            if (count := self._count(code or "?", text)) is None:
                continue
            if not code:
                self.faults.append(self._say("counts.no_code", n=count))
            elif pieces and code not in pieces:
                self.faults.append(self._say("counts.unknown", piece=code[:200]))
            else:
                counts[code] += count
        return counts

    def day(self, text: str) -> date:
        try:
            return date.fromisoformat(text)
        except ValueError:
            raise InputError(self._say("counts.not_a_day", text=text[:40])) from None

    def refuse_faults(self, empty: bool = False) -> None:
        if self.faults or empty:
            raise InputError(*dict.fromkeys(self.faults or [self._say("counts.nothing")]))

    def _count(self, row: str, typed: object) -> int | None:
        if not (text := str(typed).strip()):
            return None
        if text.isdecimal() and len(text) < 20 and int(text) <= MOST:
            return int(text)
        self.faults.append(self._say("counts.not_whole", row=row, text=text[:40], most=MOST))
        return None
