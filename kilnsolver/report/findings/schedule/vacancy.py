"""What a firing of a schedule could still take beside its load."""

from datetime import date
from functools import cached_property

from kilnsolver.plan.chain import firing_of
from kilnsolver.plant.model import Firing, Piece
from kilnsolver.report.findings.load import LoadReport
from kilnsolver.report.findings.schedule.causes import Cause
from kilnsolver.report.findings.space.misfits import Gauge
from kilnsolver.report.findings.space.room import Mix, Room


class Vacancy:
    def __init__(self, load: LoadReport, gauge: Gauge, kept: bool) -> None:
        self.day, self._load, self._gauge, self._kept = load.plan.start.date(), load, gauge, kept
        self._fires = [load.process.may_fire(load.plan.kiln, refire) for refire in (False, True)]
        self._room_for: dict[tuple[object, ...], int] = {}
        self._clashes: dict[tuple[object, ...], Cause | None] = {}

    def takes(self, piece: Piece, refire: bool) -> bool:
        """Whether it could if it were empty."""
        return self._fires[refire] and not self._gauge.obstacle(piece)

    def bars(self, piece: Piece, by: date) -> Cause | None:
        """What keeps the piece out, however much room there is, if the firing is to be ready by that day."""
        kind = piece.colour, piece.min_hours, piece.max_hours, by
        if kind not in self._clashes:
            self._clashes[kind] = self._clash(piece, by)
        return self._clashes[kind]

    def room_for(self, piece: Piece) -> int:
        """No more than this many could be added."""
        shape = piece.box, piece.upright, piece.weight_kg
        if shape not in self._room_for:
            self._room_for[shape] = min(self._room.carried(piece), self._room.mm3 // piece.mm3)
        return self._room_for[shape]

    def _clash(self, piece: Piece, by: date) -> Cause | None:
        if self._kept:
            return Cause.KEPT
        if self._mix.colour_against(piece):
            return Cause.COLOURS
        plan = self._load.plan
        in_time = self._load.process.ready_day(plan.kiln, plan.start, piece.min_hours) <= by
        return None if self._mix.hours_suit(piece) and in_time else Cause.HOURS

    @cached_property
    def _room(self) -> Room:
        return Room(self._load.plant, self._load.layout, self._load.plan.placements)

    @cached_property
    def _mix(self) -> Mix:
        plant, plan = self._load.plant, self._load.plan
        firing = firing_of(plant, plan) or Firing(firing=plan.firing, kiln=plan.kiln, start=plan.start)
        return Mix.empty(plant, firing).plus([pick.piece for pick in self._load.picks])
