"""A schedule as arrays: what islands find and exchange."""

from dataclasses import dataclass

import numpy as np

from problems.model.orders import Orders
from problems.model.problem import Problem
from problems.model.rows import Row
from problems.model.working_time import WorkingTimes

DECLINED = -1


@dataclass(frozen=True, eq=False)
class Solution:
    """A schedule as an island holds it. Arrays are in the order of the activities or jobs.

    Args:
        value: The objective's value. A makespan or a tardiness is counted in periods.
        starts: The start times: int64 periods for a project, and float64 for orders.
        machines: For orders, each job's machine number, or -1 with a start of 0 if it is declined.
        violation: How far the schedule is from feasible, by the method's own measure. One that is
            above 0 may migrate and explain a failure, but is never a result.
        modes: For a project with modes, each activity's place in its own list of them, from 0.
        tie_break: Of two schedules with one value, that with less of this is better. Under
            tardiness it is the makespan in periods.
    """

    value: float
    starts: np.ndarray
    machines: np.ndarray | None = None
    violation: float = 0
    modes: np.ndarray | None = None
    tie_break: float = 0

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    def rank(self, maximise: bool) -> tuple[float, float, float]:
        """A sort key that puts better schedules first."""
        return self.violation, -self.value if maximise else self.value, self.tie_break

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
        times, shown = WorkingTimes(problem), problem.in_units
        numbers = [0] * len(starts) if self.modes is None else self.modes.tolist()
        rows = []
        for activity, start, number in zip(problem.activities, starts, numbers, strict=True):
            mode = activity.alternatives[number] if activity.modes else None
            finish = times.of_work(activity, mode or activity).finish(
                start, (mode or activity).duration
            )
            rows.append(
                Row(activity.id, shown(start), shown(finish), None, mode.name if mode else None)
            )
        return rows
