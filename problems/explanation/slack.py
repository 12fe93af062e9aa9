"""How far each activity can slip, if it pushes later work along."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from problems.explanation.handovers import Handovers
from problems.explanation.timetable import Timetable
from problems.model.arcs import START
from problems.model.working_time import ALWAYS


def link_slack(timetable: Timetable) -> list[int]:
    """Within links, dates and breaks."""
    return _slack(timetable, _latest_finishes(timetable), [()] * len(timetable.starts))


def slack(timetable: Timetable) -> list[int]:
    """Also keeping the order in which activities hand resources on, and so the capacities."""
    handovers = Handovers(timetable)
    finishes = _latest_finishes(timetable)
    for number, time in handovers.latest_finishes.items():
        finishes[number] = min(finishes[number], time)
    return _slack(timetable, finishes, handovers.givers)


def _latest_finishes(timetable: Timetable) -> list[int]:
    """What each activity's own dates and the end of the schedule allow."""
    project, end = timetable.project, max(timetable.finishes)
    if project.aim.needs_deadline and project.deadline is not None:
        end = project.deadline
    counts_lateness, latest = project.aim.counts_lateness, []
    for activity, finish in zip(project.activities, timetable.finishes, strict=True):
        limit = end if activity.deadline is None else min(end, activity.deadline)
        if counts_lateness and activity.due is not None and activity.weight:
            limit = min(limit, max(finish, activity.due))
        latest.append(limit if activity.start is None else finish)
    return latest


def _slack(timetable: Timetable, finishes: list[int], givers: Sequence[Sequence[int]]) -> list[int]:
    """The shortest way to a limit, over the gaps that the schedule leaves.

    This is Dijkstra's search, since the arcs may form cycles. A gap can shrink across a break, so
    an activity is taken up again if its slack falls.
    """
    starts, works, into = timetable.starts, timetable.works, timetable.windows.into
    room = [
        time.last_start_finishing_by(finish, duration) - start
        for start, finish, (duration, time) in zip(starts, finishes, works, strict=True)
    ]
    queue = [(periods, number) for number, periods in enumerate(room)]
    heapify(queue)

    def limit(number: int, is_start: bool, latest: int) -> None:
        duration, time = works[number]
        if time is ALWAYS:
            latest -= 0 if is_start else duration
        else:
            latest = (time.last_start if is_start else time.last_start_finishing_by)(
                latest, duration
            )
        if latest - starts[number] < room[number]:
            room[number] = latest - starts[number]
            heappush(queue, (room[number], number))

    while queue:
        periods, number = heappop(queue)
        if periods > room[number]:
            continue
        start, (duration, time) = starts[number] + periods, works[number]
        span = start, time.finish(start, duration)
        for source, source_end, _, own_end, lag, counted, _ in into[number]:
            own = span[own_end]
            latest = own - lag if counted is ALWAYS else counted.last_before(own, lag)
            limit(source, source_end == START, latest)
        for giver in givers[number]:
            limit(giver, False, start)
    return room
