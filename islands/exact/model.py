"""What the models of all objectives share, and how real numbers become whole ones.

CP-SAT knows only integers, so every model rounds in the schedule's favour: whatever the checker
passes is a solution of the model, and is worth no less there. A bound or a proof of infeasibility
therefore holds for the real problem, and each solution must still pass the checker.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from problems.checker import check
from problems.model.problem import Problem
from problems.model.solution import Solution

# The size of a scaled sum: fine enough to tell values apart, and far from overflow.
RESOLUTION = 2**40


class Model(ABC):
    """The real value of the objective is `offset + objective / scale`."""

    # 2 gives the solver the full linear relaxation, which the time-indexed models live on.
    linearization_level = 1

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.program = cp_model.CpModel()
        self.scale = Fraction(1)
        self.offset = Fraction(0)

    def real_value(self, objective: float) -> float:
        return float(self.offset + round(objective) / self.scale)

    def checked(self, values: np.ndarray) -> Solution | None:
        """The schedule in the values of all variables, with the checker's value, if it passes."""
        solution = self.read(values)
        verdict = check(self.problem, solution.rows(self.problem))
        if not verdict.passed or verdict.value is None:
            return None
        value = verdict.value * self.problem.value_scale
        return replace(solution, value=value if self.problem.value_scale == 1 else round(value))

    @abstractmethod
    def read(self, values: np.ndarray) -> Solution:
        """The schedule in the values of all variables, not yet checked or valued."""

    @abstractmethod
    def hint(self, solution: Solution) -> None:
        """Have the next solve begin at a feasible schedule."""

    def exclude(self, solution: Solution) -> bool:
        """Rule out this one schedule, and say whether the model can."""
        return False


def as_written(number: float) -> Fraction:
    """The shortest decimal that gives this number, so that 0.7 is 7/10."""
    return Fraction(str(number))


def scale_to_fit(total: float | Fraction, room: int = RESOLUTION) -> Fraction:
    """The largest power of 2 that keeps `total` within `room`."""
    return Fraction(2) ** min(math.floor(math.log2(room) - math.log2(total or 1)), 900)


def common_scale(numbers: Iterable[Fraction], total: Fraction, room: int = RESOLUTION) -> Fraction:
    """A factor that makes all `numbers` whole, unless that would take `total` beyond `room`."""
    multiple = 1
    for denominator in {number.denominator for number in numbers}:
        multiple = math.lcm(multiple, denominator)
        if multiple * total > room:
            break
    return Fraction(multiple) if multiple * total <= room else scale_to_fit(total, room)


def indices(variables: Sequence[cp_model.IntVar]) -> np.ndarray:
    return np.array([variable.index for variable in variables], np.int64)
