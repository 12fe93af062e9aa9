"""How every profit island keeps its schedules."""

import math

import numpy as np

from islands.archive import ArchiveIsland
from islands.population import Population, new_population
from islands.state import renamed
from problems.model.orders import Orders
from problems.model.solution import DECLINED, Solution
from problems.objectives.profit.book import build_book
from problems.objectives.profit.constructions import constructions
from problems.objectives.profit.timetable import timetable

_ELITES_KEPT = 4


class OrdersIsland(ArchiveIsland):
    """A schedule's genes are its starts followed by its machines."""

    maximise = True

    def __init__(self, orders: Orders, constructed: bool = True) -> None:
        self.book = build_book(orders)
        if constructed:
            self.constructions = [self.genes_of(built) for built in constructions(self.book)]

    def upgraded(self, snapshot: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        kept = {key: array for key, array in snapshot.items() if not key.startswith("walk.move.")}
        return renamed(kept, lanes="sequences", elites="archive")

    def new_archive(self, size: int = _ELITES_KEPT) -> Population:
        return new_population(size, 2 * len(self.book.work), np.float64)

    def genes_of(self, migrant: Solution) -> np.ndarray:
        """With every job as early as can be, so that a duplicate shows as one."""
        assert migrant.machines is not None
        return self.timed(migrant.machines, migrant.starts)

    def timed(self, machines: np.ndarray, order: np.ndarray) -> np.ndarray:
        """The genes of the schedule that takes each machine's jobs by rising `order`."""
        solution = timetable(self.book, machines, order)
        return np.append(solution.starts, np.asarray(solution.machines))

    def solution_of(self, genes: np.ndarray) -> Solution:
        starts, machines = np.split(genes, 2)
        return Solution(-self.standing(genes), starts.copy(), machines.astype(np.int64))

    def standing(self, genes: np.ndarray) -> float:
        done = genes[len(self.book.work) :] != DECLINED
        return -math.fsum(self.book.value[done].tolist())

    def mean_value(self) -> float | None:
        mean = self.archive.mean_score()
        return None if mean is None else -mean
