"""The daily loop as the front ends see it: today's work, recording what happened, and planning anew."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from hashlib import sha256
from typing import Any

from config.settings import BooksMode, Language
from kilnsolver.errors import InputError
from kilnsolver.plan.booking.results import Result
from kilnsolver.plan.booking.shipping import without_parts
from kilnsolver.plan.chain import firing_of
from kilnsolver.plan.model import Delivery, Plan
from kilnsolver.plan.schedule import Schedule
from kilnsolver.plant.model import Arrival, Plant
from tasks.books import figures
from tasks.books.accounts import OPEN_DAYS, Accounts
from tasks.books.approvals import describe, name_of, same_load
from tasks.books.entries import Counted, Entry, end_of
from tasks.books.history import Tables
from tasks.client import Client, new_job_id
from tasks.clock import plant_time
from tasks.night import today as work
from tasks.night.alarms import alarms_of
from tasks.night.current import Current, current_of
from tasks.night.opening import adopt_plant_of, as_last_read, reading, with_todays_files, writing
from tasks.night.request import Wishes, nightly_options
from tasks.night.today import Load, Planning, Today
from tasks.store.archive import is_nightly
from tasks.store.job import Job

NO_PLANT = "the service has no plant of its own: start it with `kilnsolver up PLANT`"


class Books:
    """All but `plan_now` work while Redis is down.

    Whatever records something takes the name of the person, `by`, and may take a `key` that is the same
    for each repeat of one request. A repeat records nothing, and returns the first one's entry.
    """

    def __init__(self, client: Client) -> None:
        self._client, self._settings = client, client.settings

    @property
    def mode(self) -> BooksMode:
        """Who keeps the counts. A change of the setting takes effect when the plant is next read."""
        with reading(self._client) as tables:
            basis = tables.basis()
        return basis.mode if basis else self._settings.books

    def today(self) -> Today:
        now, (current, planning) = self._now(), self._planning()
        schedule, run = planning.schedule if planning else None, current.run if current else None
        last_entry = run.last_entry if run else 0
        with reading(self._client) as tables:
            accounts = as_last_read(self._client, tables)
        # Reading the files takes time, so that is done only if they may have caught up with the books.
        if accounts is None or _files_behind(accounts):
            with with_todays_files(self._client, keep=False) as (_, fresh):
                accounts = fresh
        with reading(self._client) as tables:
            runs = tables.runs()
            since, loads = tables.recorded_after(last_entry), work.next_loads(tables, planning, now)
            over = (
                [work.load_of(tables, None, one.firing_key) for one in accounts.unbooked] if accounts else []
            )
            casts = work.casts_today(tables, schedule, last_entry, now)
        from_stock = work.left_to_ship(schedule, since)
        if from_stock and accounts and any(line.together for line in accounts.files.orders):
            from_stock = without_parts(accounts.plant(), from_stock)
        return Today(
            now=now,
            job=current.job.id if current else None,
            made=run.made if run else plant_time(self._settings, current.job.submitted) if current else None,
            firings=loads,
            to_book=list(filter(None, over)),
            casts=casts,
            from_stock=from_stock,
            files_behind=bool(accounts and _files_behind(accounts)),
            outdated=bool(planning and work.is_outdated(planning, loads, since)),
            alarms=alarms_of(self._client.app, accounts, current, runs, now),
        )

    def counting(self, firing: str, start: datetime) -> Load | None:
        return self.all_counting([(firing, start)])[0]

    def all_counting(self, firings: Sequence[tuple[str, datetime]]) -> list[Load | None]:
        """By name and start. The current job's plans take time to read, so that is done once, if at all."""
        with reading(self._client) as tables:
            if all(loads := [work.load_of(tables, None, key) for key in firings]):
                return loads
        _, planning = self._planning()
        with reading(self._client) as tables:
            return [work.load_of(tables, planning, key) for key in firings]

    def is_own(self, job: str) -> bool:
        """Whether the job planned the service's own plant, and so is replaced by the next that does."""
        with reading(self._client) as tables:
            return is_nightly(job) or any(run.job == job for run in tables.runs())

    def plan_of(self, load: Load) -> Plan:
        return load.approval.plan if load.approval else self._client.plan(load.job, load.stem)

    def plant(self) -> Plant | None:
        """The plant's files with all that they lack. None if they have never been read."""
        with with_todays_files(self._client, keep=False) as (_, accounts):
            return accounts.plant() if accounts else None

    def current(self) -> tuple[str, Plant, Schedule] | None:
        """The current schedule, with its job and the plant that it is a schedule of.

        It keeps the firings that have been approved or booked since, so that no trial changes their loads.
        """
        with reading(self._client) as tables:
            current = current_of(tables, self._client.archive, self._now())
            if not (current and current.job.schedule and (plant := tables.plant_of(current.job.id))):
                return None
            fixed = tables.booked().union(tables.approved_jobs(current.job.results[0].start))
        schedule = self._client.schedule(current.job.id)
        since = (at for at, plan in enumerate(schedule.plans) if (plan.firing, plan.start) in fixed)
        return (
            current.job.id,
            plant,
            schedule.model_copy(update={"kept": tuple(sorted({*schedule.kept, *since}))}),
        )

    def entries(self, limit: int = 100) -> list[Entry]:
        """The newest first."""
        with reading(self._client) as tables:
            return tables.newest(limit)

    def entry(self, entry_id: int) -> Entry:
        with reading(self._client) as tables:
            return _entry(tables, entry_id)

    def weeks(self) -> list[figures.Week]:
        with reading(self._client) as tables:
            return figures.weeks(tables, self._now())

    def yields(self) -> list[figures.Yield]:
        with reading(self._client) as tables:
            basis = tables.basis()
            return figures.yields(tables, basis.files, self._settings, self._now()) if basis else []

    def plan_now(
        self,
        by: str = "",
        language: Language | None = None,
        options: Mapping[str, Any] | None = None,
        name: str | None = None,
    ) -> str:
        """Queue a job that reads the service's plant as a night does. Once done, it is the current one."""
        client, wishes = self._client, Wishes(options=dict(options or {}))
        nightly_options(self._settings, wishes.options)
        client.ping()
        if client.next_run() is None and self._settings.plant is None:
            raise InputError(NO_PLANT)
        usual = f"planned at {self._now():%Y-%m-%d %H:%M}" + (f" by {by}" if by.strip() else "")
        job = Job(
            id=new_job_id(self._settings),
            name=name_of(name or usual),
            language=language or self._settings.language,
        )
        job.begin("read")
        with client.talking():
            client.app.store.create(job, {"wishes": wishes})
        client.app.dispatch(job)
        return job.id

    def book(
        self,
        job: str,
        stem: str,
        results: Sequence[Result] = (),
        ship: bool = True,
        *,
        by: str,
        key: str | None = None,
    ) -> Entry:
        """Record a firing. `results` has the pieces that were scrapped, left out or added."""
        stem, plan = self._plan(job, stem)
        adopt_plant_of(self._client, job)

        def entry(tables: Tables, accounts: Accounts) -> Entry:
            return self._booking(tables, accounts, job, plan, results, ship).model_copy(
                update={"job": job, "stem": stem}
            )

        return self._record(entry, by, key, "book", job, stem, sorted(map(repr, results)), ship)

    def cast(
        self, pieces: Mapping[str, int], day: date | None = None, *, by: str, key: str | None = None
    ) -> Entry:
        return self._record(
            lambda _, books: books.casting(pieces, day or books.now.date()), by, key, "cast", pieces, day
        )

    def ship(self, deliveries: Sequence[Delivery], *, by: str, key: str | None = None) -> Entry:
        """Record what left from stock. A delivery that the stock does not cover is cut."""
        return self._record(lambda _, books: books.shipment(deliveries), by, key, "ship", deliveries)

    def breakage(
        self,
        pieces: Mapping[str, int],
        repaired: Mapping[str, int] | None = None,
        *,
        by: str,
        key: str | None = None,
    ) -> Entry:
        """Record pieces and bodies that broke before they were fired, and `repaired` ones before a refire."""
        request = [pieces, repaired] if repaired else [pieces]
        return self._record(
            lambda _, books: books.breakage(pieces, repaired or {}), by, key, "breakage", *request
        )

    def stocktake(
        self,
        counts: Sequence[Counted],
        arrivals: Sequence[Arrival] | None = None,
        *,
        by: str,
        key: str | None = None,
    ) -> Entry:
        """Reset the counts that are given. `arrivals`, if given, replace all that are on their way."""
        return self._record(
            lambda _, books: books.stocktake(counts, arrivals), by, key, "stocktake", counts, arrivals
        )

    def undo(self, entry_id: int, *, by: str) -> Entry:
        with writing(self._client) as tables:
            entry = _entry(tables, entry_id)
            if entry.undone_at:
                return entry
            if entry.final:
                raise InputError(
                    f"entry {entry_id} is over {OPEN_DAYS.days} days old: correct it by a stocktake"
                )
            if not entry.can_undo:
                raise InputError(f"entry {entry_id} is about an approval: change that on the firing's job")
            return tables.amend(entry, undone_at=self._now(), undone_by=name_of(by))

    def _booking(
        self, tables: Tables, accounts: Accounts, job: str, plan: Plan, results: Sequence[Result], ship: bool
    ) -> Entry:
        key = plan.firing, plan.start
        approval, earlier = (
            tables.approval(key),
            [one for one in tables.of_firing(key) if one.kind == "booking"],
        )
        if booking := tables.booking(key):
            who = f" by {booking.by}" if booking.by else ""
            raise InputError(f"{describe(plan)} has been booked already,{who} on {booking.at:%Y-%m-%d %H:%M}")
        if approval and not same_load(approval.plan, plan):
            raise InputError(
                f"{describe(plan)}: the load of job {approval.job} is approved, and not this one"
            )
        known = earlier or (approval and approval.state != "unlisted") or tables.counts_read_by(job)
        if not (known or firing_of(accounts.files, plan)):
            raise InputError(f"the service's plant has no {describe(plan)}")
        happened = min(end_of(plan), accounts.now, *(one.happened for one in earlier))
        held = (
            approval.state == "closed"
            if approval
            else self._client.approvals.balance_holds(tables, job, plan)
        )
        if held or any(one.closed for one in earlier):
            return accounts.booking_for_the_record(plan, results, ship, happened)
        return accounts.booking(plan, results, ship, happened)

    def _record(
        self, make: Callable[[Tables, Accounts], Entry], by: str, key: str | None, *request: object
    ) -> Entry:
        digest = sha256(ascii(request).encode()).hexdigest()
        with with_todays_files(self._client, keep=True) as (tables, accounts):
            if key and (answer := tables.answer_to(key)):
                if answer[1] != digest:
                    raise InputError(f"this form has been sent before, as entry {answer[0].id}: open it anew")
                return answer[0]
            if accounts is None:
                raise InputError("the service has not read its plant yet: plan it first")
            entry = make(tables, accounts).model_copy(update={"by": name_of(by)})
            return tables.add(entry, key or None, digest)

    def _plan(self, job: str, stem: str) -> tuple[str, Plan]:
        """An approved load outlives its job."""
        with reading(self._client) as tables:
            for approval in tables.approvals_from(job):
                if approval.stem == stem:
                    return stem, approval.plan
        (found,) = self._client.plans_by_stem(job, stem).items()
        return found

    def _planning(self) -> tuple[Current | None, Planning | None]:
        with reading(self._client) as tables:
            current = current_of(tables, self._client.archive, self._now())
        if current is None:
            return None, None
        job, status = current.job.id, self._client.status(current.job.id)
        schedule = self._client.schedule(job) if status.schedule else None
        plans = schedule.plans if schedule else self._client.plans(job)
        stems = (plan.stem for plan in status.plans + status.later)
        return current, Planning(job, dict(zip(stems, plans, strict=True)), schedule)

    def _now(self) -> datetime:
        return plant_time(self._settings)


def _files_behind(accounts: Accounts) -> bool:
    return accounts.basis.mode == "files" and bool(accounts.entries or accounts.unbooked)


def _entry(tables: Tables, entry_id: int) -> Entry:
    if entry := tables.entry(entry_id):
        return entry
    raise InputError(f"the history has no entry {entry_id}")
