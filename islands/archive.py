"""What the npv, cost and profit methods share: a series of runs, and an archive of their best."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from islands.population import Population, admit
from islands.protocol import Slice, Stats
from islands.state import ArrayState
from problems.model.solution import Solution

# Work is counted in shares of a schedule, whose sums are a little off.
_NEGLIGIBLE_WORK = 1e-6


class ArchiveIsland(ArrayState, ABC):
    """An island that makes one run after another, and keeps the best schedules in an archive.

    A schedule is kept as its *genes*: one array, which a subclass lays out for its kind of problem.
    """

    state: Any
    maximise: bool
    # The obvious schedules for the objective, which the method then never ends worse than.
    constructions: Sequence[np.ndarray] = ()

    @property
    def archive(self) -> Population:
        archive: Population = self.state.archive
        return archive

    @property
    @abstractmethod
    def schedules(self) -> float:
        """All the work so far."""

    @property
    def finished(self) -> bool:
        """Whether the method has made its last run."""
        return False

    @abstractmethod
    def step(self, work: Slice, to_do: float) -> None:
        """Search on to the end of a run, or until `to_do`, the rest of `work`, is done."""

    @abstractmethod
    def genes_of(self, migrant: Solution) -> np.ndarray:
        """A schedule from anywhere, in the form that this island would have given it."""

    @abstractmethod
    def solution_of(self, genes: np.ndarray) -> Solution: ...

    @abstractmethod
    def standing(self, genes: np.ndarray) -> float:
        """One number that ranks schedules, the best lowest."""

    @abstractmethod
    def mean_value(self) -> float | None: ...

    def under_way(self) -> Iterable[np.ndarray]:
        """Good schedules that are not in the archive yet."""
        return ()

    def store(self, genes: np.ndarray, always: bool = False) -> bool:
        return admit(self.archive, genes, self.standing(genes), always)

    def advance(self, work: Slice) -> None:
        goal = self.schedules + work.schedules
        while (to_do := goal - self.schedules) > _NEGLIGIBLE_WORK and not self.finished:
            self.step(work, to_do)

    def elites(self, count: int) -> list[Solution]:
        kept = [*self.archive.members[self.archive.ranking()[:count]], *self._held_elsewhere()]
        distinct = {genes.tobytes(): genes for genes in kept}.values()
        solutions = map(self.solution_of, distinct)
        return sorted(solutions, key=lambda solution: solution.rank(self.maximise))[:count]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        genes = self.genes_of(migrant)
        if any(np.array_equal(genes, other) for other in self._held_elsewhere()):
            return False
        return self.store(genes, always)

    def stats(self) -> Stats:
        diversity = self.archive.diversity()
        return Stats(self.schedules, self.mean_value(), diversity, finished=self.finished)

    def _held_elsewhere(self) -> list[np.ndarray]:
        return [*self.under_way(), *self.constructions]
