"""Start times under links and capacities, and the model of the shortest project."""

from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from islands.exact.limits import horizon
from islands.exact.model import Model, indices
from problems.model.network import build_network
from problems.model.project import Project
from problems.model.solution import Solution


class ProjectModel(Model):
    """One integer start for each activity. The project must not be plainly infeasible."""

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        self.network = network = build_network(project)
        self.horizon = horizon(project, network)
        self.earliest: list[int] = network.earliest.tolist()
        self.latest: list[int] = (self.horizon - network.tail).tolist()
        self.starts = [
            self.program.new_int_var(first, last, "")
            for first, last in zip(self.earliest, self.latest, strict=True)
        ]
        for follower, start in enumerate(self.starts):
            for leader, lag in network.predecessors.of(follower):
                self.program.add(start >= self.starts[leader] + lag)

    def scarce_resources(self) -> list[int]:
        return np.flatnonzero(self.network.demand.sum(axis=0) > self.network.capacity).tolist()

    def keep_capacities(self, closed: Sequence[cp_model.IntervalVar] = ()) -> None:
        """During the `closed` intervals, nothing is free."""
        network = self.network
        work = [
            self.program.new_fixed_size_interval_var(start, duration, "")
            for start, duration in zip(self.starts, network.duration.tolist(), strict=True)
        ]
        for resource in self.scarce_resources():
            users = np.flatnonzero(network.demand[:, resource])
            capacity = int(network.capacity[resource])
            self.program.add_cumulative(
                [*(work[user] for user in users), *closed],
                [*network.demand[users, resource].tolist(), *(capacity for _ in closed)],
                capacity,
            )

    def read(self, values: np.ndarray) -> Solution:
        return Solution(0, values[indices(self.starts)])

    def hint(self, solution: Solution) -> None:
        for variable, start in zip(self.starts, solution.starts.tolist(), strict=True):
            self.program.add_hint(variable, start)

    def exclude(self, solution: Solution) -> bool:
        self.program.add_forbidden_assignments(self.starts, [solution.starts.tolist()])
        return True


class MakespanModel(ProjectModel):
    """Intervals under cumulative constraints.

    The time after the project's end fills every resource, which lets reasoning about energy raise
    the bound on that end.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        network, program = self.network, self.program
        self.end = program.new_int_var(network.critical_path, self.horizon, "")
        for activity in np.flatnonzero(network.tail == network.duration):
            program.add(self.end >= self.starts[activity] + int(network.duration[activity]))
        self.rest = program.new_int_var(1, self.horizon + 1, "")
        self.keep_capacities([program.new_interval_var(self.end, self.rest, self.horizon + 1, "")])
        program.minimize(self.end)

    def hint(self, solution: Solution) -> None:
        super().hint(solution)
        self.program.add_hint(self.end, round(solution.value))
        self.program.add_hint(self.rest, self.horizon + 1 - round(solution.value))
