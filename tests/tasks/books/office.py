"""The books of a small plant, with a clock to move and loads made by hand. Redis is down throughout."""

from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import count

from kilnsolver.plan.model import Placement
from kilnsolver.plan.score import scored_plan
from kilnsolver.plant.calendar import firings_on
from kilnsolver.plant.model import LineKey
from tasks.books.entries import on_hand
from tasks.books.reconciling import take_in
from tasks.client import Client
from tasks.clock import plant_time
from tasks.daily import Books
from tests.examples import changed
from tests.harness import Site

MONDAY = datetime(2027, 3, 1, 2)
PLANT = changed(
    "tiny",
    {"BOWL": {"pending": 9, "cast_days": 2}, "LID": {"pending": 9, "cast_days": 0}, "TANK": {"pending": 9}},
    firings=[],
    calendar=[{"kiln": "K1", "days": "daily", "time": "06:00", "hours": 14}],
    orders=[
        {"order": "A", "item": "WC", "quantity": 6, "due": "2027-03-02"},
        {"order": "B", "item": "BOWL", "quantity": 2, "due": "2027-03-01"},
        {"order": "C", "item": "SET", "quantity": 3, "due": "2027-03-09"},
    ],
)
WCS, BOWLS, SETS = (LineKey(*line.key) for line in PLANT.orders)
ROOMS = {"BOWL": "A", "TANK": "B", "LID": "C"}


class Office:
    def __init__(self, site):
        self.site, self.files, self._jobs = site, PLANT, count()
        site.set_clock(MONDAY)
        self.client = None
        self.restart()

    @property
    def now(self):
        return plant_time(self.site.settings)

    def restart(self):
        self.close()
        self.client = Client(self.site.settings)
        self.books = Books(self.client)

    def close(self):
        if self.client:
            self.client.__exit__()

    def wait(self, hours):
        self.site.set_clock(self.now + timedelta(hours=hours))

    def night(self, files=None):
        """Read the files, and return the plant that would be planned."""
        self.files = files or self.files
        with self.client.approvals.history.writing() as tables:
            return take_in(tables, self.files, self.client.settings.books, self.now).plant()

    def approve(self, day=0, load=("BOWL", "BOWL", "TANK", "LID"), delivered=None):
        """Approve a load for the firing of that day, and return its job and stem."""
        (firing,) = firings_on(PLANT, MONDAY.date() + timedelta(day))
        placements = [
            Placement(car=1 + load[:n].count(piece), compartment=ROOMS[piece], piece=piece)
            for n, piece in enumerate(load)
        ]
        plan = scored_plan(PLANT, firing, placements, {WCS: 1} if delivered is None else delivered)
        job = f"job-{next(self._jobs)}"
        self.client.approvals.change(job, {plan.firing: plan}, "Ana", undo=False)
        return job, plan.firing


@contextmanager
def office_of(folder, mode, **settings):
    office = Office(Site(folder, books=mode, timezone="America/Lima", **settings))
    try:
        office.night()
        yield office
    finally:
        office.close()


def state(plant, piece="BOWL", line=WCS):
    """A piece's unfired and stock counts, and a line's open units."""
    counts = on_hand(plant)[piece]
    return counts.unfired, counts.stock, plant.lines[line].quantity


def with_order(plant, key, **changes):
    orders = (row.model_copy(update=changes) if row.key == key else row for row in plant.orders)
    return plant.replace(orders=tuple(orders))
