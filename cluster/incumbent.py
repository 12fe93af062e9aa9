"""The best schedule so far: what islands claim, what the checker has passed, and what is proven."""

import math
from collections.abc import Iterable
from dataclasses import replace

from cluster.stopping import Ending
from cluster.storage.run_state import Candidate, RunState
from islands.protocol import Stats
from problems.checker import Verdict, check
from problems.errors import SkerryError
from problems.model.problem import Presolve, Problem, reaches
from problems.model.result import Result
from problems.model.rows import Row
from problems.model.solution import Solution

# Compiled code adds up real numbers in another order than the checker does.
_VALUE_TOLERANCE = 1e-6


class IslandError(SkerryError):
    """An island kept failing, or claimed a schedule that the checker refused."""


def examine(problem: Problem, solution: Solution) -> tuple[list[Row], Verdict]:
    """The checker's verdict, in which a wrong value or shape is one more broken rule."""
    try:
        rows = solution.rows(problem)
    except (ValueError, TypeError, IndexError, AssertionError, OverflowError):
        return [], Verdict(None, ["its arrays do not fit the problem"])
    verdict = check(problem, rows)
    claimed, tolerance = solution.value / problem.value_scale, _VALUE_TOLERANCE
    if solution.feasible and verdict.passed and verdict.value is not None:
        allowed = 0 if problem.objective == "makespan" else tolerance * max(1, abs(verdict.value))
        if not abs(claimed - verdict.value) <= allowed:
            wrong = f"its value is {verdict.value:.13g}, not {claimed:.13g}"
            return rows, replace(verdict, broken=[wrong])
    return rows, verdict


class Incumbent:
    """Keeps `state.best`, which has passed the checker, and `claimed`, which may be better."""

    def __init__(self, problem: Problem, state: RunState, presolve: Presolve) -> None:
        self._problem, self._state = problem, state
        self._checked: tuple[list[Row], Verdict] | None = None
        self.claimed, state.best = state.best, None
        self._tighten(presolve.bound)
        state.infeasible = state.infeasible or presolve.infeasible
        target = state.settings.target
        self._target = None if target is None else round(target * problem.value_scale, 9)
        goals = [goal for goal in (presolve.bound, self._target) if goal is not None]
        self.goal = (min if problem.maximise else max)(goals, default=None)

    @property
    def unchecked(self) -> bool:
        claimed = self.claimed
        return claimed is not None and claimed.solution.feasible and claimed is not self._state.best

    def offer(self, candidate: Candidate) -> bool:
        """Keep a schedule if it is the best so far, and say whether it is.

        In a repeatable search a tie goes to the lower island, not to the one that reported first.
        """
        claimed = self.claimed
        if claimed is None or self._rank(candidate)[0] < self._rank(claimed)[0]:
            self.claimed = candidate
            return True
        if self._state.settings.repeatable and self._rank(candidate) < self._rank(claimed):
            self.claimed = candidate
        return False

    def learn(self, stats: Stats) -> None:
        self._tighten(stats.bound)
        self._state.infeasible = self._state.infeasible or stats.infeasible

    def check(self) -> None:
        """Pass the claimed schedule through the checker, or drop it and raise `IslandError`."""
        if not self.unchecked:
            return
        assert self.claimed is not None
        candidate, state = self.claimed, self._state
        rows, verdict = examine(self._problem, candidate.solution)
        if not verdict.passed:
            self.claimed = state.best
            raise IslandError(
                f"island {candidate.island} claimed a schedule that fails the check: "
                f"{verdict.broken[0]}"
            )
        state.best, self._checked = candidate, (rows, verdict)

    def ending(self, solutions: Iterable[Solution | None]) -> Ending | None:
        """Why there is no need to look for anything better than these schedules, if so."""
        values = [solution.value for solution in solutions if solution and solution.feasible]
        for goal, ending in ((self._state.bound, Ending.BOUND), (self._target, Ending.TARGET)):
            if goal is not None and any(reaches(self._problem, value, goal) for value in values):
                return ending
        return Ending.INFEASIBLE if self._state.infeasible else None

    def in_units(self, value: float | None) -> float | None:
        """A value of the search as the user reads it."""
        if value is None or not math.isfinite(value):
            return None
        scaled = float(value / self._problem.value_scale)
        return int(scaled) if scaled.is_integer() else scaled

    def result(self, ending: Ending | None = None) -> Result:
        problem, state = self._problem, self._state
        result = Result(
            name=problem.name,
            objective=problem.objective,
            status="unknown",
            bound=self.in_units(state.bound),
            schedules=round(state.schedules),
            seconds=round(state.seconds, 3),
            seed=state.settings.seed,
            stopped=ending and ending.value,
            problem=problem,
        )
        if self._checked:
            return self._with_schedule(result, *self._checked)
        if state.infeasible:
            return replace(result, status="infeasible", bound=None, reason=state.infeasible)
        return replace(result, reason=self._why_nothing())

    def _with_schedule(self, result: Result, rows: list[Row], verdict: Verdict) -> Result:
        value, bound = verdict.value, result.bound
        assert value is not None
        optimal = bound is not None and reaches(self._problem, value, bound)
        if optimal and bound is not None:
            # A bound that a checked schedule beats proves nothing.
            optimal = reaches(self._problem, bound, value)
            bound = value if optimal else None
        return replace(
            result,
            status="optimal" if optimal else "feasible",
            value=value,
            bound=bound,
            schedule=rows,
            declined=verdict.declined,
            purchases=verdict.purchases,
        )

    def _why_nothing(self) -> str:
        broken = examine(self._problem, self.claimed.solution)[1].broken if self.claimed else ()
        if broken:
            return f"no feasible schedule was found; in the closest, {broken[0]}"
        return "the search ended before it found a schedule"

    def _rank(self, candidate: Candidate) -> tuple[tuple[float, ...], int]:
        island = -1 if candidate.island is None else candidate.island
        return candidate.solution.rank(self._problem.maximise), island

    def _tighten(self, bound: float | None) -> None:
        known = [float(x) for x in (self._state.bound, bound) if x is not None and math.isfinite(x)]
        self._state.bound = (min if self._problem.maximise else max)(known, default=None)
