"""A stretch of a schedule as a small project of its own, on the time axis of the whole.

What comes before the stretch is fixed as early as it goes, and what comes after as late. Both take
their share of the capacities and the totals, and their arcs become limits on the stretch's times.
"""

from dataclasses import replace

import numpy as np

from problems.decoding.rules import Rules
from problems.decoding.staircase import Staircase
from problems.model.arcs import FINISH, START, Arc
from problems.model.time_windows import Ends


class Cutter:
    def __init__(self, rules: Rules, usage: np.ndarray, first_work: np.ndarray) -> None:
        self._rules, self._usage, self._first_work = rules, usage, first_work
        self._arcs_at: list[list[Arc]] = [[] for _ in rules.options]
        for arc in rules.arcs:
            for activity in {arc.source, arc.target}:
                self._arcs_at[activity].append(arc)

    def cut_out(self, schedule: np.ndarray, inner: np.ndarray, begin: int, end: int) -> Rules:
        """The rules of the `inner` activities between two times, if the rest keep `schedule`."""
        rules, members = self._rules, inner.tolist()
        start, finish, choice = schedule.reshape(3, -1)
        is_outer = np.ones(len(start), bool)
        is_outer[inner] = False
        earliest: Ends = (
            [max(rules.earliest[START][one], begin) for one in members],
            [begin] * len(members),
        )
        latest: Ends = (
            [rules.latest[START][one] for one in members],
            [min(rules.latest[FINISH][one], end) for one in members],
        )
        arcs = self._inner_arcs(members, (start, finish), earliest, latest)
        for place, activity in enumerate(members):
            works, least = rules.works[activity], (earliest[START][place], earliest[FINISH][place])
            earliest[START][place], earliest[FINISH][place] = works[choice[activity]].first_span(
                *least
            )
            limit = latest[START][place]
            if limit < end:  # going backward, only the limit on a finish is looked at
                last_finish = max(work.first_span(limit, limit)[FINISH] for work in works)
                latest[FINISH][place] = min(latest[FINISH][place], last_finish)
        used = self._usage[(self._first_work[:-1] + choice)[is_outer]].sum(axis=0)
        return replace(
            rules,
            options=[rules.options[one] for one in members],
            arcs=arcs,
            earliest=earliest,
            latest=latest,
            capacities=self._left(
                schedule, members, is_outer & (finish > begin) & (start < end), begin, end
            ),
            totals=(np.array(rules.totals, np.int64) - used).tolist(),
            first_choice=choice[inner].tolist(),
            due=[rules.due[one] for one in members],
            weight=[rules.weight[one] for one in members],
        )

    def _inner_arcs(
        self, members: list[int], times: tuple[np.ndarray, np.ndarray], earliest: Ends, latest: Ends
    ) -> list[Arc]:
        """The arcs among the members. Those to and from others narrow `earliest` and `latest`."""
        places, arcs = {activity: place for place, activity in enumerate(members)}, []
        for activity, place in places.items():
            for arc in self._arcs_at[activity]:
                if arc.source not in places:
                    time = arc.time.first_after(int(times[arc.source_end][arc.source]), arc.lag)
                    earliest[arc.target_end][place] = max(earliest[arc.target_end][place], time)
                elif arc.target not in places:
                    time = arc.time.last_before(int(times[arc.target_end][arc.target]), arc.lag)
                    latest[arc.source_end][place] = min(latest[arc.source_end][place], time)
                elif arc.target == activity:
                    arcs.append(arc._replace(source=places[arc.source], target=place))
        return arcs

    def _left(
        self, schedule: np.ndarray, members: list[int], reaches_in: np.ndarray, begin: int, end: int
    ) -> list[Staircase]:
        """What the outer activities leave between two times of each resource that is asked for."""
        rules, (start, _, choice) = self._rules, schedule.reshape(3, -1)
        asked = {
            resource
            for one in members
            for option in rules.options[one]
            for resource in option.demand
        }
        left = {resource: rules.capacities[resource].between(begin, end) for resource in asked}
        for activity in np.flatnonzero(reaches_in).tolist():
            _, work, demand, *_ = rules.options[activity][choice[activity]]
            for resource in demand.keys() & asked:
                for since, until in work.time.pieces(int(start[activity]), work.duration):
                    left[resource].add(since, until, -demand[resource])
        for stairs in left.values():
            stairs.levels = [max(level, 0) for level in stairs.levels]
        return [
            left.get(resource, Staircase([0], [0])) for resource in range(len(rules.capacities))
        ]
