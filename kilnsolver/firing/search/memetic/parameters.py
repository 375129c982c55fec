"""The settings of the default algorithm."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class MemeticParameters(BaseModel):
    """The switches exist so that the benchmark can measure what each part adds."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    population: Annotated[int, Field(ge=2, le=1000)] = 3
    restart_after: Annotated[int, Field(ge=1)] = 200
    """Generations without a new best load, after which an island keeps only that load."""
    crossover: bool = True
    local_search: bool = True
