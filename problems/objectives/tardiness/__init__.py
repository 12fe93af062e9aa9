"""The least weighted lateness, and of equal schedules the shortest."""

from problems.objectives.record import Objective

TARDINESS = Objective(
    name="tardiness",
    presolve="problems.objectives.tardiness.bounds:presolve",
    is_time=True,
    counts_lateness=True,
)
