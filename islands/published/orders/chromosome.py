"""The paper's encoding: the jobs in one sequence, cut into machines by separators.

With `n` jobs, a gene below `n` is a job and any other is a separator. A job that would be late in
its turn is skipped, and takes no time.
"""

import numpy as np

from problems.jit.decorators import inline, routine
from problems.jit.random import below
from problems.model.solution import DECLINED, Solution
from problems.objectives.profit.book import Book
from problems.objectives.profit.timetable import timetable


def all_genes(book: Book) -> np.ndarray:
    """Jobs that fit no machine are left out, by the paper's second theorem."""
    return np.concatenate([book.open, len(book.work) + np.arange(len(book.speed) - 1)])


def decode(book: Book, genes: np.ndarray) -> Solution:
    is_job = genes < len(book.work)
    machines, order = np.full(len(book.work), DECLINED), np.zeros(len(book.work))
    machines[genes[is_job]] = np.cumsum(~is_job)[is_job]
    order[genes[is_job]] = np.flatnonzero(is_job)
    return timetable(book, machines, order)


def encode(book: Book, solution: Solution) -> np.ndarray:
    """Declined jobs go last, where they displace none."""
    assert solution.machines is not None
    machines = solution.machines[book.open]
    machines = np.where(machines == DECLINED, len(book.speed), machines)
    separators = np.arange(len(book.speed) - 1)
    starts = np.concatenate([solution.starts[book.open], np.zeros(len(separators))])
    return all_genes(book)[np.lexsort((starts, np.concatenate([machines, separators + 0.5])))]


@routine
def fitness(book: Book, genes: np.ndarray) -> float:
    machine, free, value = 0, 0.0, 0.0
    for index in range(len(genes)):
        if genes[index] >= len(book.work):
            machine, free = machine + 1, 0.0
            continue
        job = np.uint64(genes[index])
        finish = max(free, book.release[job]) + book.work[job] * book.pace[machine]
        if finish <= book.due[job]:
            free = finish
            value += book.value[job]
    return value


@inline
def swap(genes: np.ndarray, first: int, second: int) -> None:
    if first != second:
        genes[first], genes[second] = genes[second], genes[first]


@inline
def two_places(generator: np.ndarray, length: int) -> tuple[int, int]:
    """Two different places, or twice 0 where there are fewer than two."""
    if length < 2:
        return 0, 0
    first, second = below(generator, length), below(generator, length - 1)
    return first, second + (second >= first)


@inline
def fitness_if_swapped(book: Book, genes: np.ndarray, first: int, second: int) -> float:
    swap(genes, first, second)
    value = fitness(book, genes)
    swap(genes, first, second)
    return value
