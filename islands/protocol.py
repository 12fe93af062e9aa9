"""What a search method must offer to run as an island."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from problems.model.problem import Problem
from problems.model.solution import Solution


@dataclass(frozen=True)
class Setup:
    """What an island is told when it is built.

    `schedules` and `seconds` are its own share of the budget, so that it can size its population.
    `parameters` is an instance of the method's `Parameters` data class, if it has one. Of the
    `peers` islands that run the method, this is number `rank`, so that they can share out work.
    """

    seed: int
    schedules: int | None = None
    seconds: float | None = None
    parameters: Any = None
    rank: int = 0
    peers: int = 1

    def expected_schedules(self, per_second: float) -> float:
        """The budget in schedules, for a method that makes about `per_second` of them a second."""
        timed = None if self.seconds is None else self.seconds * per_second
        return min((limit for limit in (self.schedules, timed) if limit is not None), default=1e6)


class Slice(NamedTuple):
    """A piece of work: about `schedules` of them, from `begin` to `end` of the budget (0 to 1)."""

    schedules: int
    begin: float = 0.0
    end: float = 0.0

    def within(self, first: float, last: float) -> "Slice":
        """The same work, for a stage whose own budget runs from share `first` to share `last`."""
        begin, end = (max(share - first, 0) / (last - first) for share in (self.begin, self.end))
        return Slice(self.schedules, begin, end)


@dataclass(frozen=True)
class Stats:
    """An island's own account of itself.

    `schedules` counts all its work so far, `mean` is the mean value of what it now holds, and
    `diversity` the mean difference between its schedules for each activity or job. An exact method
    adds the `bound` it has proved, or why the problem is `infeasible`. A method with nothing left
    to try is `finished`. `extra` holds metrics of its own.
    """

    schedules: float
    mean: float | None = None
    diversity: float = 0.0
    bound: float | None = None
    infeasible: str | None = None
    finished: bool = False
    extra: Mapping[str, float] = field(default_factory=dict)


class Island(Protocol):
    """A search that advances in slices. It is a plain object, with no Ray in it.

    The same seed and the same calls give the same schedules. A class may also have a `Parameters`
    data class with defaults, a `source` that names its paper, and a static `refusal(problem)` that
    says why it cannot take a problem.
    """

    def __init__(self, problem: Problem, setup: Setup) -> None: ...

    def advance(self, work: Slice) -> None:
        """Search until `work.schedules` more are made, ending the step that is under way."""

    def elites(self, count: int) -> Sequence[Solution]:
        """Up to `count` different schedules, the best ever seen first."""

    def adopt(self, migrant: Solution, always: bool = False) -> bool:
        """Take in a schedule that any method found, and say whether it was kept.

        A duplicate is refused. So is one that is no better than what it would replace, unless
        `always` is set.
        """

    def stats(self) -> Stats: ...

    def snapshot(self) -> dict[str, np.ndarray]:
        """Copies of the whole state, the random generator included."""

    def restore(self, snapshot: Mapping[str, np.ndarray]) -> None:
        """Go on from a snapshot. Raises `ValueError`, with nothing changed, if it does not fit."""
