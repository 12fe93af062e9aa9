"""Which mode a schedule gives each activity."""

from collections.abc import Iterator, Sequence

from problems.model.project import Activity, Project
from problems.model.rows import Row


def as_scheduled(project: Project, schedule: Sequence[Row]) -> Project:
    """The project in the modes that the rows name, or else in the first. It has no modes left."""
    if not _has_modes(project):
        return project
    named = {row.id: row.mode for row in schedule}
    return project.in_modes(_numbers(a).get(named.get(a.id), 0) for a in project.activities)


def broken_modes(project: Project, schedule: Sequence[Row]) -> Iterator[str]:
    """Rows that name no mode where one is needed, or one that the activity does not have."""
    if all(row.mode is None for row in schedule) and not _has_modes(project):
        return
    activities = {activity.id: activity for activity in project.activities}
    for row in schedule:
        activity = activities.get(row.id)
        if activity is None or (row.mode is None and not activity.modes):
            continue
        names = _numbers(activity)
        if row.mode in names:
            continue
        known = f"its modes are {', '.join(map(repr, names))}" if names else "it has no modes"
        if row.mode is None:
            yield f"activity {row.id!r} is scheduled without a mode; {known}"
        else:
            yield f"activity {row.id!r} is scheduled in the unknown mode {row.mode!r}; {known}"


def _has_modes(project: Project) -> bool:
    return any(activity.modes for activity in project.activities)


def _numbers(activity: Activity) -> dict[str | None, int]:
    return {mode.name or str(number + 1): number for number, mode in enumerate(activity.modes)}
