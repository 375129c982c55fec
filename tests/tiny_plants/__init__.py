"""Random plants with every feature of a schedule, and their best cost by exhaustive search.

The search reads only the plant's tables. It shares no code with the product's search, bound or checker.
"""

from tests.tiny_plants.kept import kept_load
from tests.tiny_plants.optimum import best_cost
from tests.tiny_plants.plants import tiny_plant
from tests.tiny_plants.tables import DAY

__all__ = ["DAY", "best_cost", "kept_load", "tiny_plant"]
