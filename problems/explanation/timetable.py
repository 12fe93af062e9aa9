"""A checked schedule beside the rules that it keeps."""

from problems.checker.timing import Starts, users_by_resource
from problems.model.project import Project
from problems.model.time_windows import TimeWindows


class Timetable:
    """Lists are in the order of the activities, whose modes must have been chosen."""

    def __init__(self, project: Project, starts: Starts) -> None:
        self.project, self.windows = project, TimeWindows(project)
        self.numbers = {activity.id: number for number, activity in enumerate(project.activities)}
        self.works = [work for (work,) in self.windows.works]
        self.starts = [starts[id] for id in self.numbers]
        self.finishes = [
            time.finish(start, duration)
            for start, (duration, time) in zip(self.starts, self.works, strict=True)
        ]
        self.limited = {r.name: r for r in project.resources if r.capacity is not None or r.changes}
        self.users = users_by_resource(project, starts)
