"""A random tiny plant for each seed."""

from random import Random

from kilnsolver import Plant
from tests.tiny_plants.process import with_process
from tests.tiny_plants.tables import plain_tables


def tiny_plant(seed, firings=3, pieces=3, lines=4, process=False):
    """With the default sizes, `best_cost` takes some hundredths of a second, and seldom some tenths.

    A plant of the whole `process` has one firing more, which may be called off.
    """
    rng = Random(seed)
    tables = plain_tables(rng, firings + process, pieces, lines)
    return Plant.model_validate(with_process(rng, tables) if process else tables)
