"""Timed schedules in a `Population`, each as its starts followed by its machines."""

import numpy as np

from islands.population import Population, admit, new_population
from islands.protocol import Stats
from problems.model.solution import Solution
from problems.objectives.profit.book import Book
from problems.objectives.profit.timetable import timetable

ELITES_KEPT = 4


def new_archive(book: Book, size: int = ELITES_KEPT) -> Population:
    return new_population(size, 2 * len(book.work), np.float64)


def retimed(book: Book, migrant: Solution) -> Solution:
    """The migrant with every job as early as can be, so that a duplicate shows as one."""
    assert migrant.machines is not None
    return timetable(book, migrant.machines, migrant.starts)


def genes_of(solution: Solution) -> np.ndarray:
    assert solution.machines is not None
    return np.concatenate([solution.starts, solution.machines])


def store(archive: Population, solution: Solution, always: bool = False) -> bool:
    return admit(archive, genes_of(solution), -solution.value, always)


def member(archive: Population, row: int) -> Solution:
    starts, machines = np.split(archive.members[row], 2)
    return Solution(-float(archive.scores[row]), starts.copy(), machines.astype(np.int64))


def best_of(archive: Population, count: int) -> list[Solution]:
    return [member(archive, row) for row in archive.ranking()[:count]]


def stats_of(archive: Population, schedules: float, finished: bool = False) -> Stats:
    mean = archive.mean_score()
    return Stats(schedules, None if mean is None else -mean, archive.diversity(), finished=finished)
