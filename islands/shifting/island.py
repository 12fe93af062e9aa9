"""How every npv and cost island values the schedules that it keeps."""

import numpy as np

from islands.archive import ArchiveIsland
from islands.shifting.model import build_model
from islands.shifting.valuation import evaluate, new_accounts
from problems.model.network import build_network, why_infeasible
from problems.model.project import Project
from problems.model.solution import Solution
from problems.objectives.money.time_windows import keep_links

# Above every score, so that one number ranks feasible schedules first and the rest by violation.
_INFEASIBLE = 1e200


class MoneyIsland(ArchiveIsland):
    """A schedule's genes are its starts."""

    def __init__(self, project: Project) -> None:
        self.network = build_network(project)
        if reason := why_infeasible(project, self.network):
            raise ValueError(f"there is nothing to search: {reason}")
        self.project, self.maximise = project, project.maximise
        self.size = len(project.activities)
        self.model = build_model(project, self.network)
        self.accounts = new_accounts(self.network, self.model.ledger)
        self._sign = -1 if project.maximise else 1

    def genes_of(self, migrant: Solution) -> np.ndarray:
        return self.linked(migrant.starts)

    def solution_of(self, genes: np.ndarray) -> Solution:
        score, violation = evaluate(self.accounts, genes)
        return Solution(self._sign * score + 0.0, genes.copy(), violation=violation)

    def standing(self, genes: np.ndarray) -> float:
        score, violation = evaluate(self.accounts, genes)
        return _INFEASIBLE * violation if violation else score

    def linked(self, starts: np.ndarray, by_delay: bool = True) -> np.ndarray:
        """A copy of any starts that keeps the links, the releases and the deadline."""
        starts = np.array(starts, np.int64)
        keep_links(self.network, starts, by_delay)
        return starts

    def mean_value(self) -> float | None:
        """Of the feasible schedules in the archive."""
        scores = self.archive.scores[: self.archive.size[0]]
        feasible = scores[scores < _INFEASIBLE**0.5]
        return self._sign * float(feasible.mean()) if len(feasible) else None
