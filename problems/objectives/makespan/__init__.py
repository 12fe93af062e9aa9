"""The shortest project."""

from problems.objectives.record import Objective

MAKESPAN = Objective(
    name="makespan",
    presolve="problems.objectives.makespan.bounds:presolve",
    is_time=True,
    is_whole=True,
)
