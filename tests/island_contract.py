"""What every island must do, for the tests of each method to call."""

import pytest

from islands.protocol import Setup, Slice
from islands.registry import build_parameters, find_method
from problems.checker import check


def build(problem, name, seed=1, schedules=2_000, **settings):
    method = find_method(problem.objective, name)
    parameters = build_parameters(method, name, settings)
    return method(problem, Setup(seed, schedules=schedules, parameters=parameters))


def search(problem, name, seed=1, schedules=2_000, slices=10, **settings):
    island = build(problem, name, seed, schedules, **settings)
    for step in range(slices):
        island.advance(Slice(schedules // slices, step / slices, (step + 1) / slices))
    return island


def checked_value(problem, solution):
    """The checker's value, which must be the one that the island claims."""
    verdict = check(problem, solution.rows(problem))
    assert verdict.passed == solution.feasible, verdict.broken
    if solution.feasible:
        assert verdict.value == pytest.approx(solution.value / problem.value_scale, rel=1e-9)
    return verdict.value


def assert_keeps_the_contract(problem, name, schedules=2_000, **settings):
    """Elites check and come best first, runs repeat, and a restored island goes on the same."""
    first, twin = (search(problem, name, 1, schedules, **settings) for _ in range(2))
    assert _outcome(first) == _outcome(twin)
    ranks = [elite.rank(problem.maximise) for elite in first.elites(3)]
    assert ranks
    assert ranks == sorted(ranks)
    for elite in first.elites(3):
        checked_value(problem, elite)
    assert not first.adopt(first.elites(1)[0], always=True), "a duplicate was accepted"

    restored = build(problem, name, 2, schedules, **settings)
    restored.restore(first.snapshot())
    for island in (first, restored):
        island.advance(Slice(schedules // 4, 0.5, 0.75))
    assert _outcome(first) == _outcome(restored)


def _outcome(island):
    elites = [(elite.value, elite.starts.tolist()) for elite in island.elites(3)]
    return elites, island.stats().schedules
