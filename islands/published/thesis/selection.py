"""Who breeds (4.2), and who lives on (4.5)."""

import numpy as np

from islands.population import Population, is_duplicate, put, worst_row
from problems.jit.decorators import inline, kernel
from problems.jit.random import below, chance


@kernel
def select_parents(
    population: Population, generator: np.ndarray, probability: float, wanted: int, rows: np.ndarray
) -> None:
    """Put the rows of `wanted` parents first in `rows`.

    Members are taken from the best down, each with `probability`. If that gives too few, the best
    of those passed over make up the number.
    """
    size, scores = population.size[0], population.scores
    for row in range(size):
        place = rows[row] = row
        while place and scores[rows[place - 1]] > scores[row]:
            place -= 1
        _bring_forward(rows, row, place)
    taken = 0
    for rank in range(size):
        if taken < wanted and chance(generator, probability):
            _bring_forward(rows, rank, taken)
            taken += 1


@kernel
def next_generation(population: Population, brood: Population) -> None:
    """Move all of `brood` into the population, whose worst members make room."""
    drop_worst(population, population.size[0] + brood.size[0] - len(population.scores))
    for child in range(brood.size[0]):
        put(population, population.size[0], brood.members[child], brood.scores[child])
    brood.size[0] = 0


@kernel
def drop_worst(population: Population, count: int) -> None:
    for _ in range(count):
        last = population.size[0] - 1
        put(population, worst_row(population), population.members[last], population.scores[last])
        population.size[0] = last


@kernel
def random_row(population: Population, generator: np.ndarray) -> int:
    return below(generator, population.size[0])


@kernel
def replace(population: Population, row: int, member: np.ndarray, score: float) -> None:
    """Put a member in a row if it is better than the one there, and new."""
    if score < population.scores[row] and not holds(population, member, score):
        put(population, row, member, score)


@kernel
def holds(population: Population, member: np.ndarray, score: float) -> bool:
    """`is_duplicate`, in a form that Python can call too."""
    return is_duplicate(population, member, score)


@inline
def _bring_forward(items: np.ndarray, source: int, target: int) -> None:
    item = items[source]
    for place in range(source, target, -1):
        items[place] = items[place - 1]
    items[target] = item
