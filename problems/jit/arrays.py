"""Array operations for compiled code, which may not allocate."""

import numpy as np

from problems.jit.decorators import inline


@inline
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def fill(target: np.ndarray, value: float) -> None:
    for index in range(len(target)):
        target[index] = value


@inline
def distance(first: np.ndarray, second: np.ndarray) -> float:
    """The sum of the absolute differences."""
    total = 0
    for index in range(len(first)):
        total += abs(first[index] - second[index])
    return total
