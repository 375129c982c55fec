"""Frozen records, and those in which a search gives its account. Both searches and results use them."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

StopReason = Literal["gap", "time", "generations", "interrupt"]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Sample(Record):
    """Each island's best score at the end of an epoch."""

    seconds: float
    scores: tuple[float, ...]


class Search(Record):
    algorithm: str
    seed: int
    islands: int
    generations: int
    """The most that any island ran."""
    migrations: int
    """Elites received, over all islands."""
    seconds: float
    stopped_by: StopReason
    total_generations: int = 0
    """Summed over the islands."""
    history: tuple[Sample, ...] = ()
