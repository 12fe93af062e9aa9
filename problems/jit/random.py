"""Random numbers for compiled code, from a state that the caller holds and can store.

The generator is SplitMix64 (Steele, Lea and Flood, 2014), whose whole state is one word.
"""

import numpy as np

from problems.jit.decorators import inline


def new_generator(seed: int) -> np.ndarray:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inline
def random_bits(generator: np.ndarray) -> np.uint64:
    generator[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = generator[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(generator: np.ndarray) -> float:
    """A number from 0 up to, but not including, 1."""
    return float(np.int64(random_bits(generator) >> np.uint64(11))) * 2.0**-53


@inline
def below(generator: np.ndarray, limit: int) -> int:
    """A whole number from 0 up to, but not including, `limit`."""
    return int(uniform(generator) * limit)


@inline
def between(generator: np.ndarray, low: int, high: int) -> int:
    """A whole number from `low` to `high`, both included."""
    return low + below(generator, high - low + 1)


@inline
def chance(generator: np.ndarray, probability: float) -> bool:
    return uniform(generator) < probability


@inline
def shuffle(generator: np.ndarray, items: np.ndarray) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(generator, last + 1)
        items[last], items[other] = items[other], items[last]
