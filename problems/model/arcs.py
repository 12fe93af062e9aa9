"""Links as arcs: each says that one end of an activity lies at least so far after another's."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from problems.model.cycles import strong_components
from problems.model.project import Project
from problems.model.working_time import ALWAYS, WorkingTime, WorkingTimes

START, FINISH = 0, 1
_ENDS = {"S": START, "F": FINISH}


class Arc(NamedTuple):
    """At least `lag` periods of `time` pass from an end of `source` to an end of `target`.

    A link gives one arc from its leader to its follower. Its `max_lag` gives a second arc the
    other way, with the lag negated, which `is_maximum`.
    """

    source: int
    source_end: int
    target: int
    target_end: int
    lag: int
    time: WorkingTime = ALWAYS
    is_maximum: bool = False

    def mirrored(self) -> "Arc":
        """The same arc when time runs backward, so that a finish is a start."""
        ends = self.target, 1 - self.target_end, self.source, 1 - self.source_end
        return Arc(*ends, self.lag, self.time.mirrored, self.is_maximum)


def arcs_of(project: Project, times: WorkingTimes) -> list[Arc]:
    """The arcs of all links, between the activities' places in the project's list."""
    number = {activity.id: index for index, activity in enumerate(project.activities)}
    arcs = []
    for own, activity in enumerate(project.activities):
        for link in activity.after:
            if isinstance(link, str):
                arcs.append(Arc(number[link], FINISH, own, START, 0))
                continue
            leader, follower = (number[link.id], _ENDS[link.type[0]]), (own, _ENDS[link.type[1]])
            time = times.outside(link.breaks)
            # Counted in working periods, no lag would let the follower come first within a break.
            arcs.append(Arc(*leader, *follower, int(link.lag), time if link.lag else ALWAYS))
            if link.max_lag is not None:
                arcs.append(Arc(*follower, *leader, -int(link.max_lag), time, is_maximum=True))
    return arcs


def arcs_into(count: int, arcs: Iterable[Arc]) -> list[list[Arc]]:
    """The arcs that lead to each of `count` activities."""
    into: list[list[Arc]] = [[] for _ in range(count)]
    for arc in arcs:
        into[arc.target].append(arc)
    return into


def cycle_structures(into: Sequence[Sequence[Arc]]) -> list[list[int]]:
    """The sets of activities that lie on common cycles, each after all that lead to it."""
    return strong_components([[arc.source for arc in arcs] for arcs in into])
