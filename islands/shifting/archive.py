"""What every npv and cost island does with the schedules that it keeps."""

from collections.abc import Iterable

import numpy as np

from islands.population import admit
from islands.shifting.model import build_model
from islands.shifting.valuation import evaluate, new_accounts
from islands.state import ArrayState
from problems.model.network import build_network, why_infeasible
from problems.model.project import Project
from problems.model.solution import Solution
from problems.objectives.money.time_windows import keep_links

# Above every score, so that one number ranks feasible schedules first and the rest by violation.
_INFEASIBLE = 1e200


class ArchiveIsland(ArrayState):
    """An island whose `state.archive` is a population of schedules, ranked by `standing`."""

    def __init__(self, project: Project) -> None:
        self.network = build_network(project)
        if reason := why_infeasible(project, self.network):
            raise ValueError(f"there is nothing to search: {reason}")
        self.size = len(project.activities)
        self.model = build_model(project, self.network)
        self.accounts = new_accounts(self.network, self.model.ledger)
        self._sign = -1 if project.maximise else 1

    def elites(self, count: int) -> list[Solution]:
        archive = self.state.archive
        kept = [*archive.members[archive.ranking()[:count]], *self.under_way()]
        distinct = {starts.tobytes(): starts for starts in kept}.values()
        solutions = [self._solution(starts) for starts in distinct]
        return sorted(solutions, key=lambda solution: solution.rank(self._sign < 0))[:count]

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        starts = self.linked(migrant.starts)
        if any(np.array_equal(starts, other) for other in self.under_way()):
            return False
        return self.store(starts, always)

    def under_way(self) -> Iterable[np.ndarray]:
        """Good schedules that are not in the archive yet."""
        return ()

    def store(self, starts: np.ndarray, always: bool = False) -> bool:
        return admit(self.state.archive, starts, self.standing(starts), always)

    def standing(self, starts: np.ndarray) -> float:
        score, violation = evaluate(self.accounts, starts)
        return _INFEASIBLE * violation if violation else score

    def linked(self, starts: np.ndarray, by_delay: bool = True) -> np.ndarray:
        """A copy of any starts that keeps the links, the releases and the deadline."""
        starts = np.array(starts, np.int64)
        keep_links(self.network, starts, by_delay)
        return starts

    def mean_value(self) -> float | None:
        """Of the feasible schedules in the archive."""
        scores = self.state.archive.scores[: self.state.archive.size[0]]
        feasible = scores[scores < _INFEASIBLE**0.5]
        return self._sign * float(feasible.mean()) if len(feasible) else None

    def _solution(self, starts: np.ndarray) -> Solution:
        score, violation = evaluate(self.accounts, starts)
        return Solution(self._sign * score + 0.0, starts.copy(), violation=violation)
