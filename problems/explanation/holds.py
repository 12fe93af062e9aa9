"""What keeps an activity from starting sooner."""

from bisect import bisect_right
from typing import Literal, NamedTuple

from problems.checker.resources import capacity_at
from problems.checker.timing import steps_of
from problems.explanation.timetable import Timetable
from problems.model.arcs import Arc

Kind = Literal["link", "maximum lag", "resource", "release", "fixed start", "break", "none"]


class Hold(NamedTuple):
    """Why the activity `id` starts no sooner.

    Attributes:
        id: The activity.
        kind: The rule that holds it.
        text: The same in words. It is empty for an activity that starts at 0.
        before: The activity that it waits for, if there is one.
        resources: The resources of which too little was free.
    """

    id: str
    kind: Kind
    text: str
    before: str | None = None
    resources: tuple[str, ...] = ()


class Holds:
    """Tries an activity at the last start before its own, and sees which rule objects."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable, self._activities = timetable, timetable.project.activities
        self._ends = timetable.starts, timetable.finishes
        self._steps = {name: steps_of(timetable.users[name]) for name in timetable.limited}
        self._begins = {name: [step[0] for step in steps] for name, steps in self._steps.items()}
        self._leaving = {
            name: {use.finish: use.id for use in timetable.users[name]}
            for name in timetable.limited
        }

    def of(self, number: int) -> Hold:
        timetable, activity = self._timetable, self._activities[number]
        id, start, (duration, time) = activity.id, timetable.starts[number], timetable.works[number]
        if activity.start is not None:
            return Hold(id, "fixed start", "fixed start")
        sooner = time.last_start(start - 1, duration)
        if arc := self._objecting_arc(number, (sooner, time.finish(sooner, duration))):
            other = self._activities[arc.source].id
            if arc.is_maximum:
                return Hold(id, "maximum lag", f"maximum lag to {other}", other)
            return Hold(id, "link", f"predecessor {other}", other)
        if start == activity.release:
            return Hold(id, "release", "release") if start else Hold(id, "none", "")
        if sooner < activity.release:
            return Hold(id, "break", "break")
        uses = activity.uses.items() if duration else ()
        if full := tuple([name for name, amount in uses if self._lacks(name, amount, sooner)]):
            giver = self._giver(full, sooner + 1, start)
            return Hold(id, "resource", f"resource {', '.join(full)}", giver, full)
        return Hold(id, "none", timetable.project.aim.unforced)

    def _objecting_arc(self, number: int, span: tuple[int, int]) -> Arc | None:
        """A minimum lag if there is one, since a maximum lag often only mirrors another's hold."""
        maximum = None
        for arc in self._timetable.windows.into[number]:
            allowed = arc.time.first_after(self._ends[arc.source_end][arc.source], arc.lag)
            if span[arc.target_end] < allowed and arc.source != number:
                if not arc.is_maximum:
                    return arc
                maximum = arc
        return maximum

    def _lacks(self, name: str, amount: int, period: int) -> bool:
        if not amount or name not in self._steps:
            return False
        capacity = capacity_at(self._timetable.limited[name], period)
        steps, index = self._steps[name], bisect_right(self._begins[name], period) - 1
        load = steps[index][2] if index >= 0 and period < steps[index][1] else 0
        return capacity is not None and load + amount > capacity

    def _giver(self, resources: tuple[str, ...], *times: int) -> str | None:
        """An activity that lets go of one of the resources at one of the times."""
        for name in resources:
            for time in times:
                if time in self._leaving[name]:
                    return self._leaving[name][time]
        return None
