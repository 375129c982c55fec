"""What to plan and how hard to search."""

import datetime
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, ValidationError, field_validator

from kilnsolver.errors import InputError
from kilnsolver.evolution.rules import Rules
from kilnsolver.parameters import MemeticParameters, PaperParameters
from kilnsolver.plan.model import Objective, Plan, Share, Weights
from kilnsolver.plan.schedule import Policy, Schedule
from kilnsolver.plant.model import LineKey, Plant

AlgorithmName = Literal["memetic", "paper-memetic", "paper-genetic"]
Kernels = Literal[AlgorithmName, "decks", "schedule"]
"""The compiled code that a search needs."""

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_SCHEDULE_TIME_LIMIT = 30.0
DEFAULT_WEIGHTS = {"orders": (0.9, 0.05, 0.05), "paper": (1.0, 1.0, 1.0)}


class SearchOptions(BaseModel):
    """How hard to search, whatever is searched for."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    usual_seconds: ClassVar[float]

    time_limit: Annotated[float, Field(gt=0, le=86_400)] | None = None
    """Seconds for a schedule, or for each plan. There is no limit if only `generations` is given."""
    generations: Annotated[int, Field(ge=1, le=10**9)] | None = None
    gap: Annotated[float, Field(ge=0, le=1)] = 0.0001
    islands: Annotated[int, Field(ge=1, le=64)] = 4
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    migration: bool = True

    @classmethod
    def parse(cls, values: dict[str, Any]) -> Self:
        """Validate what a user gave, and report every problem as an `InputError`."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError.from_validation(error, "option") from None

    @property
    def seconds(self) -> float | None:
        """The time limit in force. None means that no clock is involved."""
        if self.time_limit is None and self.generations is None:
            return self.usual_seconds
        return self.time_limit

    def rules(self, minimise: bool = False, finishing_seconds: float = 0.0) -> Rules:
        shared = self.model_dump(include={"islands", "seed", "migration", "gap", "generations"})
        return Rules(**shared, seconds=self.seconds, minimise=minimise, finishing_seconds=finishing_seconds)


class ScheduleOptions(SearchOptions):
    """The options of `schedule`, the function and the command."""

    usual_seconds = DEFAULT_SCHEDULE_TIME_LIMIT
    algorithm: ClassVar[str] = "memetic"
    kernels: ClassVar[Kernels] = "schedule"

    date: datetime.date = Field(default_factory=datetime.date.today)
    """The first day on which to fire or cast."""
    days: Annotated[int, Field(ge=1)] = 14
    """The length of the horizon, from the day of its first firing."""
    since: NaiveDatetime | None = None
    """Firings that start earlier are left out, unless their load is kept."""
    cast_from: datetime.date | None = None
    """The first day on which to cast, if the casting for `date` is over."""
    spares: Annotated[float, Field(ge=0, le=5)] = Policy().spares
    cast_early: Annotated[int, Field(ge=0, le=30)] = Policy().cast_early
    shelf_priority: Annotated[float, Field(ge=0, le=10)] = Policy().shelf_priority
    """These three are the plant's `Policy`."""
    crossover: bool = True
    previous: Schedule | None = None
    """Start from this schedule, and change it only where that pays."""
    firm: tuple[LineKey, ...] = ()
    """Order lines that must be on time, whatever that costs the others. For promises, and not public."""
    writes: Literal["json", "reports"] | None = None
    """What a command writes afterwards, so that the search leaves time for it. Not public."""

    @property
    def policy(self) -> Policy:
        return Policy(**self.model_dump(include=set(Policy.model_fields)))

    def kernels_for(self, plant: Plant) -> list[Kernels]:
        return [self.kernels]


class Options(SearchOptions):
    """The options of `solve` and of the `plan` command."""

    usual_seconds = DEFAULT_TIME_LIMIT

    firing: str | None = None
    """Plan only this firing, on the plant as it stands."""
    date: datetime.date | None = None
    """The day of the firings of a plant that has no `firings` table. Today by default."""
    objective: Objective = "orders"
    weights: tuple[Share, Share, Share] | None = None
    """Demand, volume and weight, in any scale."""

    algorithm: AlgorithmName = "memetic"
    relaxation: bool = True
    """Whether the relaxation guides the search. The bound is computed either way."""
    memetic: MemeticParameters = MemeticParameters()
    paper: PaperParameters = PaperParameters()

    previous: Plan | None = None
    """Replan this plan's firing, and keep its pieces in place unless moving them pays."""
    lock_cars: tuple[int, ...] = ()
    """Cars that stay exactly as they are in `previous`."""
    require: tuple[str, ...] = ()
    """Orders whose every line must ship in full."""
    exclude: tuple[str, ...] = ()
    """Pieces to keep out."""

    @field_validator("weights", mode="before")
    @classmethod
    def _split(cls, weights: Any) -> Any:
        if isinstance(weights, str):
            weights = weights.split(",")
        if isinstance(weights, list | tuple) and len(weights) != 3:
            raise ValueError("give three numbers, for demand, volume and weight, such as 1,1,1")
        return weights

    @field_validator("weights")
    @classmethod
    def _not_all_zero(cls, weights: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if weights is not None and not 1e-12 < sum(weights) < 1e12:
            raise ValueError("the weights must add up to more than 0 and less than 10^12")
        return weights

    @property
    def kernels(self) -> Kernels:
        return self.algorithm

    def kernels_for(self, plant: Plant) -> list[Kernels]:
        return ["memetic", "decks"] if self.algorithm == "memetic" and plant.decks else [self.kernels]

    @property
    def shares(self) -> Weights:
        """The weights, scaled to add up to 1."""
        demand, volume, weight = self.weights or DEFAULT_WEIGHTS[self.objective]
        total = demand + volume + weight
        return Weights(demand=demand / total, volume=volume / total, weight=weight / total)
