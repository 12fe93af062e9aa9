"""One seeded island, driven in this process for a count of schedules."""

from collections.abc import Sequence
from typing import Any

from islands.protocol import Island, Setup, Slice
from islands.registry import build_parameters, find_method
from problems.checker import check
from problems.model.problem import Problem, reaches
from problems.model.solution import Solution

_SLICES = 20


def searched(
    problem: Problem,
    name: str,
    schedules: int,
    *,
    seed: int = 1,
    start_from: Sequence[Solution] = (),
    bound: float | None = None,
    **settings: Any,
) -> Island:
    """The island once it has spent the budget, finished, or reached a proven `bound`."""
    method = find_method(problem.objective, name)
    island = method(problem, Setup(seed, schedules, None, build_parameters(method, name, settings)))
    for schedule in start_from:
        island.adopt(schedule)
    while (done := int(island.stats().schedules)) < schedules and not island.stats().finished:
        size = min(-(-schedules // _SLICES), schedules - done)
        island.advance(Slice(size, done / schedules, (done + size) / schedules))
        if bound is not None and reaches(problem, island.elites(1)[0].value, bound):
            break
    return island


def checked_value(problem: Problem, island: Island) -> float | None:
    """The checker's value of the island's best schedule, or None if it claims no feasible one."""
    best = island.elites(1)[0]
    if not best.feasible:
        return None
    verdict = check(problem, best.rows(problem))
    if not verdict.passed:
        raise AssertionError(f"{type(island).__name__} on {problem.name}: {verdict.broken[0]}")
    return verdict.value
