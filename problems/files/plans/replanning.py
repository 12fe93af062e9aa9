"""The schedule of one version of a plan, in the ids and the times of the next version."""

from collections.abc import Sequence
from dataclasses import replace

from problems.files.plans.plan import UNIQUE_ID
from problems.model.dates import WorkingDays
from problems.model.original import NO_WORK
from problems.model.problem import Problem
from problems.model.project import Project
from problems.model.rows import Row


def carried_over(rows: Sequence[Row], earlier: Problem | None, now: Problem | None) -> list[Row]:
    """Rows of the `earlier` problem with their dates kept, as near as `now` has them.

    Between two versions of a plan, rows may have been renumbered, and time 0, the unit of time and
    the working time may have changed. The rows of anything but a plan stay as they are.
    """
    if not (isinstance(earlier, Project) and isinstance(now, Project) and now.original):
        return list(rows)
    ids = _new_ids(earlier, now)
    rows = [replace(row, id=id) for row in rows if (id := ids.get(row.id, row.id))]
    if earlier.calendar and now.calendar and earlier.calendar != now.calendar:
        old, new = WorkingDays(earlier.calendar), WorkingDays(now.calendar)
        units_per_day = now.calendar.units_per_day

        def converted(time: float, evening: bool) -> float:
            moment = old.moment(time, evening)
            return float(new.days_before(moment) * units_per_day) if moment else time

        rows = [
            replace(row, start=converted(row.start, False), finish=converted(row.finish, True))
            for row in rows
        ]
    # What has been finished since is no work any more, and must not hold up the end.
    over = {id for id, task in now.original.tasks.items() if task.state in NO_WORK}
    return [replace(row, start=0, finish=0) if row.id in over else row for row in rows]


def _new_ids(earlier: Project, now: Project) -> dict[str, str | None]:
    """By the Unique IDs, if both have them. A task that has been deleted has no new id."""
    ids = {a.columns[UNIQUE_ID]: a.id for a in now.activities if a.columns.get(UNIQUE_ID)}
    known = [a for a in earlier.activities if a.columns.get(UNIQUE_ID)]
    if not any(activity.columns[UNIQUE_ID] in ids for activity in known):
        return {}
    return {activity.id: ids.get(activity.columns[UNIQUE_ID]) for activity in known}
