"""The time-indexed form of a project, for objectives that are accounted period by period."""

from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import LinearExpr

from islands.exact.projects import ProjectModel
from problems.model.project import Project
from problems.model.solution import Solution

Term = LinearExpr | int


class PeriodModel(ProjectModel):
    """Adds a Boolean for "has started by this time" to each activity and time of its window.

    These are running sums of the papers' variables for "finishes at this time". A link then becomes
    one implication a period, which has a tighter relaxation than one inequality between starts.
    """

    linearization_level = 2

    def __init__(self, project: Project) -> None:
        super().__init__(project)
        program = self.program
        self.steps = [
            [program.new_bool_var("") for _ in range(first, last)]
            for first, last in zip(self.earliest, self.latest, strict=True)
        ]
        for activity, steps in enumerate(self.steps):
            program.add(self.starts[activity] == self.latest[activity] - LinearExpr.sum(steps))
            for step, following in pairwise(steps):
                program.add_implication(step, following)
            for leader, lag in self.network.predecessors.of(activity):
                for time, step in enumerate(steps, self.earliest[activity]):
                    if time - lag < self.latest[leader]:
                        before = self.steps[leader][time - lag - self.earliest[leader]]
                        program.add_implication(step, before)
        self.keep_capacities()
        for resource in self.scarce_resources():
            for load, most in self.loads(resource):
                if most > (capacity := int(self.network.capacity[resource])):
                    program.add(load <= capacity)

    def started(self, activity: int, time: int) -> Term:
        if time >= self.latest[activity]:
            return 1
        since = time - self.earliest[activity]
        return self.steps[activity][since] if since >= 0 else 0

    def starts_at(self, activity: int, time: int) -> Term:
        return self.started(activity, time) - self.started(activity, time - 1)

    def window(self, activity: int) -> range:
        return range(self.earliest[activity], self.latest[activity] + 1)

    def by_start(self, activity: int, amounts: Sequence[int]) -> Term:
        """The one of `amounts`, given for each time of the window, at which the activity starts."""
        changes = [amount - following for amount, following in pairwise(amounts)]
        return LinearExpr.weighted_sum(self.steps[activity], changes) + amounts[-1]

    def loads(self, resource: int) -> list[tuple[LinearExpr, int]]:
        """The use of a resource in each period, and the most that it can be."""
        terms: list[list[Term]] = [[] for _ in range(self.horizon)]
        most = [0] * self.horizon
        for activity, demand in enumerate(self.network.demand[:, resource].tolist()):
            if not demand:
                continue
            duration = int(self.network.duration[activity])
            for time in range(self.earliest[activity], self.latest[activity] + duration):
                running = self.started(activity, time) - self.started(activity, time - duration)
                terms[time].append(demand * running)
                most[time] += demand
        return list(zip(map(LinearExpr.sum, terms), most, strict=True))

    def hint(self, solution: Solution) -> None:
        super().hint(solution)
        for activity, start in enumerate(solution.starts.tolist()):
            for time, step in enumerate(self.steps[activity], self.earliest[activity]):
                self.program.add_hint(step, time >= start)
