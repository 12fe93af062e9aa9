"""From working time to dates and back."""

import math
from datetime import date

import numpy as np

from problems.model.calendar import WEEKDAYS, Calendar

# Times in the user's units are rounded: three thirds of a day may be a little off one day.
_DAY_TOLERANCE = 1e-7
_MOST_DAYS = (date.max - date.min).days


class WorkingDays:
    """A calendar's working days. A time beyond the year 9999 has no date."""

    def __init__(self, calendar: Calendar) -> None:
        self._units_per_day = calendar.units_per_day
        self._days = np.busdaycalendar(
            weekmask=[day in calendar.working_days for day in WEEKDAYS],
            holidays=list(calendar.holidays),
        )
        self._first = np.busday_offset(calendar.start, 0, roll="forward", busdaycal=self._days)
        self._dates: dict[int, date | None] = {}

    def span(self, start: float, finish: float) -> tuple[date | None, date | None]:
        """The first and last day worked. A milestone falls on the day that has just ended."""
        first = math.floor(start / self._units_per_day + _DAY_TOLERANCE)
        last = max(0, math.ceil(finish / self._units_per_day - _DAY_TOLERANCE) - 1)
        return self._date(min(first, last)), self._date(last)

    def is_working(self, day: date) -> bool:
        return bool(np.is_busday(day, busdaycal=self._days))

    def days_before(self, day: date) -> int:
        """The working days from time 0 until the morning of `day`."""
        return int(np.busday_count(self._first, day, busdaycal=self._days))

    def days_through(self, day: date) -> int:
        """The working days from time 0 until the evening of `day`."""
        return self.days_before(day) + self.is_working(day)

    def _date(self, number: int) -> date | None:
        if abs(number) > _MOST_DAYS:
            return None
        if number not in self._dates:
            day = np.busday_offset(self._first, number, busdaycal=self._days).item()
            self._dates[number] = day if isinstance(day, date) else None
        return self._dates[number]
