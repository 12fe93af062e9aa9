"""A stretch of a schedule as a small project of its own.

What comes before the stretch is fixed as early as it goes, and what comes after as late, which
leaves the most room between. Each period that the small project saves, the whole one saves.
"""

from dataclasses import dataclass

import numpy as np

from problems.model.network import Network, assemble_network


@dataclass(frozen=True)
class Subproject:
    """Its activities are the `inner` ones, the parts of others that reach in, and two gates.

    The parts that reach in from before lead to the first gate, and so start at time 0. Those that
    reach out at the far side finish after the second gate, and so can be moved to the very end.
    """

    network: Network
    incumbent: np.ndarray  # start times that follow the schedule's, but may overload the far side
    inner: np.ndarray
    is_after: np.ndarray
    fixed_start: np.ndarray
    begin: int
    end: int

    def spliced(self, start: np.ndarray, makespan: int) -> np.ndarray:
        """Start times for the whole project, from a schedule of this one."""
        whole = self.fixed_start + self.is_after * (self.begin + makespan - self.end)
        whole[self.inner] = self.begin + start[: len(self.inner)].astype(np.int64)
        return np.maximum(whole, 0)


def cut_out(
    network: Network,
    early: np.ndarray,
    late: np.ndarray,
    is_before: np.ndarray,
    is_after: np.ndarray,
) -> Subproject:
    """The stretch between two sets of activities, given a left- and a right-justified schedule.

    `is_before` holds its members' predecessors, and `is_after` its members' successors.
    """
    duration = network.duration
    inner = np.flatnonzero(~is_before & ~is_after)
    begin, end = int(early[inner].min()), int((late + duration)[inner].max())
    entering = np.flatnonzero(is_before & (early + duration > begin))
    leaving = np.flatnonzero(is_after & (late < end) & (duration > 0))
    entering_part = np.minimum((early + duration - begin)[entering], duration[entering])
    leaving_part = np.minimum(end - late[leaving], duration[leaving])
    fixed_start = np.where(is_before, early, late)

    number = {activity: index for index, activity in enumerate(inner.tolist())}
    first_gate = len(inner) + len(entering) + len(leaving)
    release, before, to_second_gate = [], [], {}
    for activity, index in number.items():
        leaders = dict(network.predecessors.of(activity))
        outside = [fixed_start[i] + lag for i, lag in leaders.items() if i not in number]
        release.append(int(max([begin, network.earliest[activity], *outside])) - begin)
        inside = {number[i]: lag for i, lag in leaders.items() if i in number}
        before.append({**inside, first_gate: 0})
        followers = network.successors.of(activity)
        needed = [end - fixed_start[j] + lag for j, lag in followers if j not in number]
        to_second_gate[index] = int(max([duration[activity], *needed]))
    before += [{} for _ in entering]
    before += [{first_gate + 1: -part} for part in leaving_part.tolist()]
    before += [dict.fromkeys(range(len(inner), len(inner) + len(entering)), 0), to_second_gate]

    demand = network.demand[np.concatenate([inner, entering, leaving])]
    gates = np.zeros(2, np.int64)
    part = assemble_network(
        duration=np.concatenate([duration[inner], entering_part, leaving_part, gates]).tolist(),
        release=release + [0] * (len(before) - len(release)),
        before=before,
        demand=np.pad(demand, ((0, 2), (0, 0))),
        capacity=network.capacity,
    )
    length = end - begin
    starts = [early[inner] - begin, 0 * entering, np.maximum(length - leaving_part, 0), [0, length]]
    return Subproject(part, np.concatenate(starts), inner, is_after, fixed_start, begin, end)
