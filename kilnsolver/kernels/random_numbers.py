"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014) on one integer in an array."""

import numpy as np
from numpy.typing import NDArray

from kilnsolver.kernels.jit import inline

Dice = NDArray[np.uint64]


def new_dice(rng: np.random.Generator) -> Dice:
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inline
def below(dice: Dice, n: int) -> int:
    """An integer in [0, n), for n under 2^32."""
    return np.int64((_roll(dice) >> np.uint64(32)) * np.uint64(n) >> np.uint64(32))  # type: ignore[return-value]


@inline
def uniform(dice: Dice) -> float:
    """A number in [0, 1)."""
    return np.int64(_roll(dice) >> np.uint64(11)) * 2.0**-53


@inline
def _roll(dice: Dice) -> np.uint64:
    z = dice[0] + np.uint64(0x9E3779B97F4A7C15)
    dice[0] = z
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
