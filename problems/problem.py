"""What holds for every problem, whatever its objective."""

from dataclasses import dataclass
from importlib import import_module

from problems.orders import Orders
from problems.project import PROJECT_OBJECTIVES, Project

Problem = Project | Orders
OBJECTIVES = (*PROJECT_OBJECTIVES, Orders.objective)

_VALUE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Outlook:
    """What is proven before any search: a bound on the value, or why no schedule exists.

    The bound is on the search's scale (see `value_scale`). `notices` are for the user.
    """

    bound: float | None = None
    infeasible: str | None = None
    notices: tuple[str, ...] = ()


def outlook(problem: Problem) -> Outlook:
    """Ask the objective's own `bounds` module, which is imported only when it is needed."""
    found: Outlook = import_module(f"problems.{problem.objective}.bounds").outlook(problem)
    return found


def reaches(problem: Problem, value: float, goal: float) -> bool:
    """Whether `value` is as good as `goal`, but for the rounding of sums of real numbers."""
    whole = problem.objective == "makespan"
    slack = 0 if whole else _VALUE_TOLERANCE * max(1, abs(goal))
    return value >= goal - slack if problem.maximise else value <= goal + slack
