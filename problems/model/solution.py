"""A schedule as arrays: what islands find and exchange."""

from dataclasses import dataclass

import numpy as np

from problems.model.orders import Orders
from problems.model.problem import Problem
from problems.model.rows import Row

DECLINED = -1


@dataclass(frozen=True, eq=False)
class Solution:
    """Start times in the order of the problem's activities (int64 periods) or jobs (float64).

    For orders, `machines` holds each job's machine number, or `DECLINED` with a start of 0.
    A `violation` above 0 says how far the schedule is from feasible, by the method's own measure;
    such a schedule may migrate and explain a failure, but is never a result.
    """

    value: float
    starts: np.ndarray
    machines: np.ndarray | None = None
    violation: float = 0

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    def rank(self, maximise: bool) -> tuple[float, float]:
        """A sort key that puts better schedules first."""
        return self.violation, -self.value if maximise else self.value

    def rows(self, problem: Problem) -> list[Row]:
        """The schedule as the user reads it, and as the checker does."""
        starts = self.starts.tolist()
        if isinstance(problem, Orders):
            assert self.machines is not None
            return [
                Row(job.id, start, start + job.work / machine.speed, machine.name)
                for job, start, number in zip(problem.jobs, starts, self.machines, strict=True)
                if number != DECLINED
                for machine in [problem.machines[number]]
            ]
        return [
            Row(activity.id, problem.in_units(start), problem.in_units(start + activity.duration))
            for activity, start in zip(problem.activities, starts, strict=True)
        ]
