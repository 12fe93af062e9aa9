"""A linear program in which each activity may mix its modes, so that totals bear on durations."""

from collections.abc import Mapping

import numpy as np

from problems.model.arcs import FINISH, START
from problems.model.modes import largest_capacity
from problems.model.project import Mode
from problems.model.working_time import ALWAYS
from problems.objectives.relaxation.narrowing import Narrowing

_MOST_MODES = 2_000
# Beyond this the solver's tolerances are no longer small beside one period.
_LARGEST_COEFFICIENT = 1e6
_TOLERANCE = 1e-5

Variable = tuple[str, int] | tuple[int, int]  # a name or an end, and an activity's or mode's number
_END: Variable = ("end", 0)


def least_makespan(narrowing: Narrowing) -> float:
    """A lower bound, which is 0 where there are no modes to choose, or too many."""
    return _Program(narrowing).least({_END: 1}) if _is_worth_solving(narrowing) else 0


def least_tardiness(narrowing: Narrowing) -> float:
    """A lower bound, which is 0 where there are no modes to choose, or too many."""
    if not _is_worth_solving(narrowing):
        return 0
    program, weights = _Program(narrowing), dict[Variable, float]()
    for number, activity in enumerate(narrowing.project.activities):
        if activity.due is not None:
            program.require({("late", number): 1, (FINISH, number): -1}, -activity.due)
            weights["late", number] = activity.weight
    return program.least(weights)


def _is_worth_solving(narrowing: Narrowing) -> bool:
    return len(narrowing.modes) < sum(map(len, narrowing.modes)) <= _MOST_MODES


class _Program:
    """All its variables are at least 0."""

    def __init__(self, narrowing: Narrowing) -> None:
        self._rows: list[tuple[Mapping[Variable, float], float, float]] = []
        windows, shares = narrowing.windows, dict[Variable, Mode]()
        for number, (modes, works) in enumerate(zip(narrowing.modes, windows.works, strict=True)):
            own: dict[Variable, Mode] = {("share", n): m for n, m in enumerate(modes, len(shares))}
            shares.update(own)
            self.require(dict.fromkeys(own, 1), 1, 1)
            pauses: dict[Variable, float] = {(FINISH, number): 1, (START, number): -1}
            pauses.update((share, -mode.duration) for share, mode in own.items())
            self.require(pauses, 0, 0 if all(work.time is ALWAYS for work in works) else np.inf)
            self.require({_END: 1, (FINISH, number): -1}, 0)
            for end in (START, FINISH):
                self.require({(end, number): 1}, windows.earliest[end][number])
        for arc in windows.arcs:
            if arc.source != arc.target and (arc.time is ALWAYS or arc.lag > 0):
                ends = (arc.target_end, arc.target), (arc.source_end, arc.source)
                self.require({ends[0]: 1, ends[1]: -1}, arc.lag)
        for resource in narrowing.project.resources:
            uses = {share: mode.uses.get(resource.name, 0) for share, mode in shares.items()}
            if resource.total is not None:
                self.require({share: -amount for share, amount in uses.items()}, -resource.total)
            if (capacity := largest_capacity(resource)) < np.inf:
                work = {share: -amount * shares[share].duration for share, amount in uses.items()}
                self.require({_END: capacity, **work}, 0)

    def require(self, terms: Mapping[Variable, float], least: float, most: float = np.inf) -> None:
        self._rows.append((terms, least, most))

    def least(self, objective: Mapping[Variable, float]) -> float:
        from scipy.optimize import LinearConstraint, milp
        from scipy.sparse import coo_array

        columns: dict[Variable, int] = {}
        cells = [
            (row, columns.setdefault(variable, len(columns)), float(factor))
            for row, (terms, _, _) in enumerate(self._rows)
            for variable, factor in terms.items()
        ]
        rows, places, factors = zip(*cells, strict=True)
        least, most = np.array([row[1:] for row in self._rows], float).T
        costs = np.array([objective.get(variable, 0) for variable in columns], float)
        if (
            not costs.any()
            or max(np.abs(factors).max(), np.abs(least).max()) > _LARGEST_COEFFICIENT
        ):
            return 0
        rules = LinearConstraint(coo_array((factors, (rows, places))), least, most)
        answer = milp(costs / costs.max(), constraints=rules)
        if not answer.success:
            return 0
        return float(costs.max() * max(0, answer.fun - _TOLERANCE * max(1, answer.fun)))
