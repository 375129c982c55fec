"""The reasons that a line of a schedule can be late for."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum, auto


class Cause(StrEnum):
    """A line's reasons are listed in this order: the hardest to mend first."""

    NO_PARTS = auto()
    """The item is no piece, has no parts and is not bought in, and its stock falls short."""
    NO_KILN = auto()
    """No kiln of the schedule could give the piece its first firing, even if it were empty."""
    OVERDUE = auto()
    """It was due before the schedule's first day."""
    NO_FIRING = auto()
    """No firing is ready in time, or none of a kiln that can take the piece."""
    BOUGHT = auto()
    """A bought part's stock and arrivals fall short, and a new purchase would come too late."""
    REFIRE = auto()
    """The repaired pieces that wait or are to come would do, but too few can be fired again in time."""
    NOT_CAST = auto()
    """Too few can be had, even with later arrivals, and the schedule may not cast the piece."""
    DRYING = auto()
    """Too few can be had in time: the rest arrive later, or would not be dry if cast on the first day."""
    MOULDS = auto()
    """Too few can be had in time, even with the moulds full on every day from which a cast is dry."""
    MOULDS_OUT = auto()
    """Too few can be had in time, and the moulds are out on some of those days."""
    SHOP_RESTS = auto()
    """The moulds would give enough if they cast every day, but their shop rests on some of those days."""
    SHOP = auto()
    """The moulds would give enough, but their shop has too little room left beside its other casts."""
    REJECTS = auto()
    """If the line had all the pieces that can be had in time, they would do only without rejects."""

    ROOM = auto()
    """The firings that the piece could reach in time cannot take enough more. These ones suit it."""
    COLOURS = auto()
    """The same, and these ones hold a colour that conflicts with it."""
    HOURS = auto()
    """The same, and the length of these ones does not suit it, or it would make them end too late."""
    KEPT = auto()
    """The same, and these ones were approved before. Of these four, that of most firings comes first."""

    OTHER_COLOURS = auto()
    """There would be enough bodies for this line alone, but they are glazed in other colours."""
    TAKEN = auto()
    """There would be enough for this line alone, but other lines take them."""
    NOT_CHOSEN = auto()
    """None of the above."""

    TOGETHER = auto()
    """It ships with lines that have units open then, and a harder reason. It is listed as that one is."""


_RANK = {cause: rank for rank, cause in enumerate(Cause)}


@dataclass(frozen=True)
class Delay:
    cause: Cause
    items: Mapping[str, int]
    """The pieces or parts concerned, and how many the line lacks. For `TOGETHER`, the other lines' units."""
    by: date
    """The day that the reason is about."""
    firings: frozenset[int] = frozenset()
    """For the four causes that lie in the firings, their positions in the schedule."""
    sources: tuple[str, ...] = ()
    """The shops concerned, or the bodies whose moulds or whose other colours are."""
    days: tuple[date, ...] = ()
    """The days without casting, or the first on which new purchases can be here."""
    behind: "Delay | None" = None
    """For `TOGETHER`, the first reason of the lines that it waits for."""

    @property
    def root(self) -> "Delay":
        """The reason that has to be mended."""
        return self.behind or self

    @property
    def hardness(self) -> int:
        """The lower, the harder to mend. The four causes that lie in the firings count as one."""
        return _RANK[Cause.ROOM if self.firings else self.cause]

    @property
    def rank(self) -> tuple[int, ...]:
        return self.hardness, -len(self.firings), _RANK[self.cause]
