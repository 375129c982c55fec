"""The settings of one firing's algorithms, which are part of `Options`."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Rate = Annotated[float, Field(ge=0, le=1)]

MEMETIC_ONLY = frozenset({"search_interval", "search_rate", "neighbours", "k", "patience"})


class MemeticParameters(BaseModel):
    """The switches exist so that the benchmark can measure what each part adds."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    population: Annotated[int, Field(ge=2, le=1000)] = 3
    restart_after: Annotated[int, Field(ge=1)] = 200
    """Generations without a new best load, after which an island keeps only that load."""
    crossover: bool = True
    local_search: bool = True


class PaperParameters(BaseModel):
    """For the paper's two algorithms. The defaults are those of its table 2."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    population: Annotated[int, Field(ge=2, le=10_000)] = 500
    """The paper gives none. This is the smallest that its authors' program accepts."""
    alpha: Rate = 0.4
    """How far below the best candidate GRASP draws: 0 is greedy, 1 is blind."""
    crossover_rate: Rate = 0.65
    """Pairs of parents per generation, as a share of the population."""
    crossover_probability: Rate = 0.7
    """That a cell stays with its own parent."""
    mutation_rate: Rate | None = None
    """By default 0.06 in the memetic algorithm and 0.07 in the genetic one."""
    kept_share: Rate | None = None
    """By default 0.07 at a restoration, and 0.1 in each generation of the genetic algorithm."""

    search_interval: Annotated[int, Field(ge=1, le=10**9)] = 1
    """gLs: generations from one local search to the next."""
    search_rate: Rate = 0.05
    """probLs: local searches per generation, as a share of the population."""
    neighbours: Annotated[int, Field(ge=1, le=10_000)] = 100
    """nLs: neighbours that one local search visits."""
    k: Annotated[int, Field(ge=1, le=100)] = 1
    """Cells in which a neighbour differs."""
    patience: Annotated[int, Field(ge=1, le=10**9)] = 500
    """Generations without improvement before a restoration."""
