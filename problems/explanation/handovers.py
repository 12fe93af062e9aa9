"""Who passes units of a resource to whom. Any later timing that keeps this keeps the capacities."""

from bisect import bisect_left
from collections import OrderedDict
from itertools import pairwise
from operator import itemgetter

from problems.checker.timing import Use, steps_of
from problems.explanation.timetable import Holding, Timetable
from problems.model.arcs import FINISH, START, Arc
from problems.model.project import Resource
from problems.model.time_windows import NO_DEADLINE
from problems.model.working_time import ALWAYS


class Handovers:
    """`givers` has for each activity those that must finish before it starts.

    An activity that hands units to something that cannot move is in `latest_finishes`.
    """

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self.givers: list[set[int]] = [set() for _ in timetable.starts]
        self.latest_finishes: dict[int, int] = {}
        self._leaders = [
            [arc.source for arc in arcs if self._keeps_apart(arc)]
            for arcs in timetable.windows.into
        ]
        for resource in timetable.limited.values():
            self._hand_on(*self._holdings(resource))

    def _keeps_apart(self, arc: Arc) -> bool:
        """Whether an arc has its source finish before its target starts."""
        if arc.source_end == FINISH and arc.target_end == START:
            return arc.lag > 0 or (arc.lag == 0 and arc.time is ALWAYS)
        source, target = self._timetable.works[arc.source], self._timetable.works[arc.target]
        needed = source.duration * (arc.source_end == START)
        needed += target.duration * (arc.target_end == FINISH)
        return arc.time is source.time is target.time is ALWAYS and arc.lag >= needed

    def _holdings(self, resource: Resource) -> tuple[list[Holding], int]:
        """What is held of a resource, and its largest capacity, of which dips hold the rest.

        An activity holds its units through its pauses. If they are needed then, it is pinned.
        What cannot move has a number below 0.
        """
        timetable, uses = self._timetable, self._timetable.pieces[resource.name]
        levels = [sum(use[2] for use in uses) if resource.capacity is None else resource.capacity]
        levels += [change.capacity for change in resource.changes]
        times, capacity = (
            [0, *(change.from_ for change in resource.changes), NO_DEADLINE],
            max(levels),
        )
        fixed = [
            (begin, end, capacity - level)
            for (begin, end), level in zip(pairwise(times), levels, strict=True)
            if level < capacity and begin < end
        ]
        amounts, holdings = {number: amount for _, _, amount, number in uses}, uses
        if len(amounts) < len(uses):
            holdings = [
                (timetable.starts[n], timetable.finishes[n], amounts[n], n) for n in amounts
            ]
            pinned = self._pausing_while_needed(holdings, fixed, capacity)
            self.latest_finishes.update((number, timetable.finishes[number]) for number in pinned)
            holdings = [holding for holding in holdings if holding[3] not in pinned]
            fixed += [use[:3] for use in uses if use[3] in pinned]
        return holdings + [(*held, -place) for place, held in enumerate(fixed, 1)], capacity

    def _pausing_while_needed(
        self, holdings: list[Holding], dips: list[tuple[int, int, int]], capacity: int
    ) -> set[int]:
        loads = steps_of([Use(a, b, amount, "") for a, b, amount, *_ in [*holdings, *dips]])
        excesses = [(begin, end) for begin, end, load in loads if load > capacity]
        return {
            number
            for start, finish, _, number in holdings
            if finish - start > self._timetable.works[number].duration
            and (before := bisect_left(excesses, (finish,)))
            and excesses[before - 1][1] > start
        }

    def _hand_on(self, holdings: list[Holding], unused: int) -> None:
        """Each takes from its own leaders first, which ties down nothing new, then units never
        used, then those that have been idle longest.
        """
        to_finish = sorted(holdings, key=itemgetter(1), reverse=True)
        idle: OrderedDict[int, int] = OrderedDict()

        def left_after_taking(giver: int, wanted: int) -> int:
            if idle[giver] > wanted:
                idle[giver] -= wanted
                return 0
            return wanted - idle.pop(giver)

        for start, _, wanted, taker in sorted(holdings):
            while to_finish[-1][1] <= start:
                _, _, amount, finished = to_finish.pop()
                idle[finished] = amount
            for leader in self._leaders[taker] if taker >= 0 else ():
                if leader in idle:
                    wanted = left_after_taking(leader, wanted)
            if unused:
                wanted, unused = max(0, wanted - unused), max(0, unused - wanted)
            while wanted and idle:
                giver = next(iter(idle))
                wanted = left_after_taking(giver, wanted)
                if giver >= 0 and taker >= 0:
                    self.givers[taker].add(giver)
                elif giver >= 0:
                    self.latest_finishes[giver] = min(start, self.latest_finishes.get(giver, start))
