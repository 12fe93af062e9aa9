"""A project's times, as a message gives them."""

from functools import cached_property

from problems.model.dates import WorkingDays, day_ended
from problems.model.project import Project


class TimeWords:
    """Each is in the user's units, with its date if there is a calendar: `8 [2027-03-11]`.

    A time between two working days is the morning of one as a start, and the evening of the other
    as a finish.
    """

    def __init__(self, project: Project) -> None:
        self._project = project

    def start(self, period: int) -> str:
        return self._worded(period, is_evening=False)

    def finish(self, period: int) -> str:
        return self._worded(period, is_evening=period != 0)

    def span(self, begin: int, end: int) -> str:
        return f"from {self.start(begin)} to {self.finish(end)}"

    @cached_property
    def _days(self) -> WorkingDays | None:
        return WorkingDays(self._project.calendar) if self._project.calendar else None

    def _worded(self, period: int, is_evening: bool) -> str:
        time = self._project.in_units(period)
        if not self._days or not (moment := self._days.moment(time, is_evening)):
            return str(time)
        if self._days.has_times_of_day:
            return f"{time} [{moment.isoformat(' ', 'minutes')}]"
        return f"{time} [{day_ended(moment, is_evening)}]"
