"""From working time to dates and back."""

import math
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from problems.model.calendar import WEEKDAYS, Calendar
from problems.model.hours import (
    DAY,
    HOUR,
    Shifts,
    WorkingHours,
    parse_clock_time,
    parse_shifts,
    shifts_text,
)

# Times in the user's units are rounded: three thirds of a day may be a little off one day.
_DAY_TOLERANCE = 1e-7
_USUAL_MORNING = 8 * HOUR


class WorkingDays:
    """Converts between a calendar's dates and times in the user's units.

    A time beyond the year 9999 has no date.

    Attributes:
        has_times_of_day: Whether the calendar has shifts. Without, only the dates mean anything.
        hours: The real time that the calendar counts.
        day_length: The seconds of it that make one working day.
        start: When it begins to count.
    """

    def __init__(self, calendar: Calendar) -> None:
        self.has_times_of_day = bool(calendar.shifts)
        self._units_per_day = calendar.units_per_day
        self.day_length = min(DAY, round(calendar.hours_per_day * HOUR))
        self.hours = _hours_of(calendar, self.day_length)
        into_day = min(DAY - 1, parse_clock_time(calendar.start_time)) if calendar.shifts else 0
        self.start = morning(calendar.start) + timedelta(seconds=into_day)
        self._zero = self.hours.worked(self.start)
        self._moments: dict[tuple[int, bool], datetime | None] = {}

    def span(self, start: float, finish: float) -> tuple[date | None, date | None]:
        """The first and last day worked. A milestone falls on the day that has just ended."""
        first, last = self.moments(start, finish)
        return first and first.date(), last and day_ended(last, start < finish or finish > 0)

    def moments(self, start: float, finish: float) -> tuple[datetime | None, datetime | None]:
        """When work begins and ends. A milestone falls at the end of the time before it."""
        last = self.moment(finish, evening=finish != 0)
        first = self.moment(start)
        return (min(first, last) if first and last else first), last

    def shown(self, start: float, finish: float) -> tuple[date | None, date | None]:
        """`moments` where the calendar has times of day, else `span`."""
        return self.moments(start, finish) if self.has_times_of_day else self.span(start, finish)

    def moment(self, time: float, evening: bool = False) -> datetime | None:
        """When the work after `time` begins or, for the `evening`, when that before it ended."""
        days = time / self._units_per_day
        if self.has_times_of_day:
            seconds = round(days * self.day_length)
        elif evening:
            seconds = math.ceil((days - _DAY_TOLERANCE) * self.day_length)
        else:
            seconds = math.floor((days + _DAY_TOLERANCE) * self.day_length)
        if (seconds, evening) not in self._moments:
            self._moments[seconds, evening] = self.hours.moment(self._zero + seconds, evening)
        return self._moments[seconds, evening]

    def is_working(self, day: date) -> bool:
        return bool(self.hours.on(date(day.year, day.month, day.day)))

    def days_before(self, day: date) -> int | Fraction:
        """The working days from time 0 until the morning of `day`, or until a `datetime`."""
        return self._days_until(morning(day), 0)

    def days_through(self, day: date) -> int | Fraction:
        """The working days from time 0 until the evening of `day`, or until a `datetime`."""
        if isinstance(day, datetime):
            return self.days_before(day)
        return self._days_until(morning(day), sum(end - begin for begin, end in self.hours.on(day)))

    def _days_until(self, moment: datetime, more_seconds: int) -> int | Fraction:
        days = Fraction(self.hours.worked(moment) + more_seconds - self._zero, self.day_length)
        return days.numerator if days.denominator == 1 else days


def morning(day: date) -> datetime:
    """The midnight with which a day begins. A `datetime` stays as it is."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def day_ended(moment: datetime, is_evening: bool = True) -> date:
    """The day of a finish: midnight belongs to the day before."""
    is_midnight = is_evening and moment.time() == time() and moment > datetime.min
    return moment.date() - timedelta(is_midnight)


def with_hours(
    calendar: Calendar, hours: WorkingHours, start: datetime, times_of_day: bool = True
) -> Calendar:
    """The calendar that counts `hours` from `start` or, without `times_of_day`, their days."""
    week = {day: shifts for day, shifts in zip(WEEKDAYS, hours.week, strict=True) if shifts}
    odd = {day.isoformat(): shifts for day, shifts in hours.exceptions.items() if shifts}
    return replace(
        calendar,
        start=start.date(),
        start_time=start.time().isoformat().removesuffix(":00") if times_of_day else "00:00",
        working_days=list(week),
        holidays=[day for day, shifts in hours.exceptions.items() if not shifts],
        shifts={day: shifts_text(own) for day, own in (week | odd).items() if times_of_day},
    )


def _hours_of(calendar: Calendar, day_length: int) -> WorkingHours:
    """A calendar without shifts has one a day, which begins at eight if it then fits."""
    begin = min(_USUAL_MORNING, DAY - day_length)
    shifts = {day: parse_shifts(text) for day, text in calendar.shifts.items()}
    usual: Shifts = ((begin, begin + day_length),)
    week = [shifts.get(day, usual) if day in calendar.working_days else () for day in WEEKDAYS]
    odd = {date.fromisoformat(day): own for day, own in shifts.items() if day not in WEEKDAYS}
    return WorkingHours(week, odd | dict.fromkeys(calendar.holidays, ()), "the plan's calendar")
