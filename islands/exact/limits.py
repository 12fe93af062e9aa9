"""What the exact method cannot take. Nothing here needs OR-Tools."""

import math
from importlib import import_module

from problems.model.network import Network, build_network, why_infeasible
from problems.model.orders import Orders
from problems.model.problem import Problem
from problems.model.project import Project

_MOST_ACTIVITIES = 20_000
_MOST_ASSIGNMENTS = 100_000
_MOST_TERMS = 1_000_000
_MOST_PERIODS = 100_000
_MOST_DEBT_GROWTH = 1e6
_MOST_CREDIT_RATE = 10
_LARGEST_SUM = 2.0**52


def refusal(problem: Problem) -> str | None:
    try:
        import_module("ortools.sat.python.cp_model")
    except ImportError:
        return (
            "it needs OR-Tools, which is in the `exact` extra: "
            "run `pip install '.[exact]'` in Skerry's folder, or `pip install ortools`"
        )
    if isinstance(problem, Orders):
        pairs = len(problem.jobs) * len(problem.machines)
        return _too_many(pairs, _MOST_ASSIGNMENTS, "pairs of a job and a machine")
    network = build_network(problem)
    return (
        _too_many(len(problem.activities), _MOST_ACTIVITIES, "activities")
        or _overflows(problem, network)
        or (_too_long(problem, network) if problem.objective != "makespan" else None)
        or (_debt_explodes(problem) if problem.objective == "npv" else None)
    )


def plainly_infeasible(problem: Problem) -> str | None:
    """Why there is no schedule, if that shows before any model is built."""
    return None if isinstance(problem, Orders) else why_infeasible(problem, build_network(problem))


def horizon(project: Project, network: Network) -> int:
    """A time by which some best schedule ends."""
    if project.objective != "makespan":
        assert project.deadline is not None
        return int(project.deadline)
    one_at_a_time = int(network.earliest.max()) + sum(
        max([duration, *(lag for _, lag in network.successors.of(activity))])
        for activity, duration in enumerate(network.duration.tolist())
    )
    return one_at_a_time if project.deadline is None else min(one_at_a_time, int(project.deadline))


def _too_many(count: int, most: int, things: str) -> str | None:
    if count <= most:
        return None
    return f"its model would have {count:,} {things}, and the limit is {most:,}"


def _overflows(project: Project, network: Network) -> str | None:
    periods = horizon(project, network)
    widest = max([len(project.activities), *network.demand.sum(axis=0).tolist()])
    if widest * periods <= _LARGEST_SUM:
        return None
    return "its times and amounts are too large for the solver's 64-bit sums; use coarser units"


def _too_long(project: Project, network: Network) -> str | None:
    terms = sum(
        max(0, int(window)) * (1 + len(activity.after) + len(activity.uses) + len(activity.cash))
        + activity.duration * len(activity.uses)
        for activity, window in zip(
            project.activities, network.latest - network.earliest, strict=True
        )
    )
    periods = horizon(project, network)
    return _too_many(periods, _MOST_PERIODS, "periods") or _too_many(
        terms + periods * len(project.resources), _MOST_TERMS, "terms for activities and periods"
    )


def _debt_explodes(project: Project) -> str | None:
    if project.credit_rate is None:
        return None
    if project.credit_rate > _MOST_CREDIT_RATE:
        return f"it cannot model a credit rate above {_MOST_CREDIT_RATE}"
    growth = math.log1p(project.credit_rate) - math.log1p(project.discount_rate)
    if growth * (project.deadline or 0) <= math.log(_MOST_DEBT_GROWTH):
        return None
    return f"a debt could grow over {_MOST_DEBT_GROWTH:,.0f} times, too much for whole numbers"
