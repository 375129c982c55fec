"""The shops and moulds that the plant's tables describe, with the days on which they rest."""

from kilnsolver.flow.model import Resource
from kilnsolver.plant.calendar import closed_days
from kilnsolver.plant.model import Moulded, Plant


class Resources:
    def __init__(self, plant: Plant) -> None:
        self._closed = closed = closed_days(plant)
        self.shops = {"": Resource("shop", "", closed=closed.plant)} | {
            row.shop: Resource(
                "shop", row.shop, row.casts_per_day, row.weekdays, closed.plant | closed.shops[row.shop]
            )
            for row in plant.shops
        }

    def moulds(self, code: str, row: Moulded) -> Resource:
        return Resource("moulds", code, row.casts_per_day, closed=self._closed.moulds[code])
