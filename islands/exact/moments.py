"""A variable point in time, and where it lies among breaks."""

from ortools.sat.python.cp_model import CpModel, Domain, LinearExpr, LiteralT

from problems.model.working_time import WorkingTime

Term = LinearExpr | int


class Moment:
    """A start or a finish, whose `time` lies from `first` to `last`.

    Variables are added to the program only when they are asked for, and then only once.
    """

    def __init__(self, program: CpModel, time: Term, first: int, last: int) -> None:
        self._program = program
        self.time, self.first, self.last = time, first, last
        self._reached: dict[int, LiteralT] = {}
        self._worked: dict[WorkingTime, Term] = {}
        self._clamped: dict[tuple[int, int], Term] = {}

    def worked(self, working: WorkingTime) -> Term:
        """The number of working periods before it."""
        if not working.breaks:
            return self.time
        if working not in self._worked:
            program = self._program
            count = program.new_int_var(working.worked(self.first), working.worked(self.last), "")
            for begin, end in stretches(working, self.first, self.last):
                before = working.worked(begin)
                begun, over = self._has_reached(begin + 1), self._has_reached(end)
                for reached, least in ((begun, before + 1), (over, before + end - begin)):
                    program.add(count >= least).only_enforce_if(reached)
                    program.add(count < least).only_enforce_if(_negated(reached))
                idle = self.time - count
                program.add(idle >= begin - before).only_enforce_if(begun)
                program.add(idle <= begin - before).only_enforce_if(_negated(over))
            self._worked[working] = count
        return self._worked[working]

    def clamped(self, begin: int, end: int) -> Term:
        """The nearest time to it from `begin` to `end`."""
        if self.last <= begin or self.first >= end:
            return begin if self.last <= begin else end
        if (begin, end) not in self._clamped:
            program = self._program
            nearest = self._clamped[begin, end] = program.new_int_var(begin, end, "")
            begun, over = self._has_reached(begin + 1), self._has_reached(end)
            program.add(nearest == begin).only_enforce_if(_negated(begun))
            program.add(nearest == end).only_enforce_if(over)
            program.add(nearest <= self.time).only_enforce_if(begun)
            program.add(nearest >= self.time).only_enforce_if(_negated(over))
        return self._clamped[begin, end]

    def keep_in_work(self, working: WorkingTime, offset: int, condition: LiteralT) -> None:
        """Under the `condition`, the period `offset` after it is a working one."""
        spans = stretches(working, self.first + offset, self.last + offset + 1)
        periods = Domain.from_intervals([[begin, end - 1] for begin, end in spans])
        kept = self._program.add_linear_expression_in_domain(self.time + offset, periods)
        kept.only_enforce_if(condition)

    def _has_reached(self, time: int) -> LiteralT:
        if not self.first < time <= self.last:
            return time <= self.first
        if time not in self._reached:
            reached = self._reached[time] = self._program.new_bool_var("")
            self._program.add(self.time >= time).only_enforce_if(reached)
            self._program.add(self.time < time).only_enforce_if(~reached)
        return self._reached[time]


def stretches(working: WorkingTime, first: int, last: int) -> list[tuple[int, int]]:
    """The unbroken stretches of working time from `first` up to `last`."""
    return working.pieces(first, working.worked(last) - working.worked(first))


def _negated(literal: LiteralT) -> LiteralT:
    return not literal if isinstance(literal, int) else ~literal
