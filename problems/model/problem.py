"""What holds for every problem, whatever its objective."""

from dataclasses import dataclass
from pkgutil import resolve_name

from problems.model.orders import Orders
from problems.model.project import Project

Problem = Project | Orders

_VALUE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Presolve:
    """What is proven before any search: a bound on the value, or why no schedule exists.

    The bound is on the search's scale (see `value_scale`). `notices` are for the user.
    """

    bound: float | None = None
    infeasible: str | None = None
    notices: tuple[str, ...] = ()


def presolve(problem: Problem) -> Presolve:
    found: Presolve = resolve_name(problem.aim.presolve)(problem)
    return found


def reaches(problem: Problem, value: float, goal: float) -> bool:
    """Whether `value` is as good as `goal`, but for the rounding of sums of real numbers."""
    slack = 0 if problem.aim.is_whole else _VALUE_TOLERANCE * max(1, abs(goal))
    return value >= goal - slack if problem.maximise else value <= goal + slack
