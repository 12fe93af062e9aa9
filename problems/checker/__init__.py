"""The independent checker: plain Python that shares nothing with the decoders."""

from collections.abc import Sequence

from problems.checker.cash import check_cash
from problems.checker.machines import check_orders
from problems.checker.purchases import plan_purchases
from problems.checker.timing import broken_capacities, broken_timing, read_starts
from problems.checker.verdict import Verdict
from problems.model.orders import Orders
from problems.model.problem import Problem
from problems.model.rows import Row

__all__ = ["Verdict", "check"]


def check(problem: Problem, schedule: Sequence[Row]) -> Verdict:
    """Name each rule that a schedule breaks, and work out its value."""
    if isinstance(problem, Orders):
        return check_orders(problem, schedule)
    starts, broken = read_starts(problem, schedule)
    broken += broken_timing(problem, starts)
    broken += broken_capacities(problem, starts)
    if len(starts) < len(problem.activities):
        return Verdict(None, broken)
    end = max(starts[activity.id] + activity.duration for activity in problem.activities)
    if problem.objective == "makespan":
        return Verdict(problem.in_units(end), broken)
    assert problem.deadline is not None
    if min(starts.values()) < 0 or end > problem.deadline:
        return Verdict(None, broken)
    if problem.objective == "npv":
        value, shortfalls = check_cash(problem, starts)
        return Verdict(value, broken + shortfalls)
    cost, purchases = plan_purchases(problem, starts)
    return Verdict(cost, broken, purchases=purchases)
