"""What ties a problem's time to real dates. `problems.model.dates` does the arithmetic."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import date

from problems.model.hours import parse_clock_time, parse_shifts
from problems.model.validation import Inspector

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Calendar:
    """The real time that a problem's time counts. What it leaves out has no periods.

    Args:
        start: Time 0 is the first working time from this day on.
        working_days: Some of `"Mon"` to `"Sun"`.
        holidays: Days on which nobody works.
        units_per_day: How many of the user's units of time make one working day.
        shifts: The hours of each of the `working_days`, and of single dates that differ, as in
            `{"Mon": "08:00-12:00 13:00-17:00", "2027-03-06": "08:00-12:00"}`. With them, time
            counts these hours, and the output has times of day.
        hours_per_day: How many hours of the shifts count as one working day.
        start_time: With shifts, the time of day on `start` from which time counts.
    """

    start: date
    working_days: Sequence[str] = WEEKDAYS[:5]
    holidays: Sequence[date] = ()
    units_per_day: float = 1
    _: KW_ONLY
    shifts: Mapping[str, str] = field(default_factory=dict)
    hours_per_day: float = 8
    start_time: str = "00:00"


def inspect_time(calendar: Calendar | None, time_unit: str | None, inspector: Inspector) -> None:
    if time_unit is not None:
        inspector.text("time_unit", time_unit)
    if calendar is None:
        return
    if not isinstance(calendar, Calendar):
        inspector.fault("calendar", "calendar must be a Calendar")
        return
    item = Inspector("calendar", ("calendar",), inspector.faults)
    if type(calendar.start) is not date:
        item.fault("start", "start must be a date, such as 2027-03-01")
    if item.sequence("holidays", calendar.holidays) and not all(
        type(day) is date for day in calendar.holidays
    ):
        item.fault("holidays", "holidays must be dates, such as 2027-03-01")
    if item.sequence("working_days", calendar.working_days):
        if calendar.working_days and all(day in WEEKDAYS for day in calendar.working_days):
            _inspect_shifts(calendar, item)
        else:
            item.fault("working_days", f"working_days must be some of {', '.join(WEEKDAYS)}")
    item.real("units_per_day", calendar.units_per_day, least=1e-6)
    item.real("hours_per_day", calendar.hours_per_day, least=0.01)
    try:
        parse_clock_time(calendar.start_time)
    except (TypeError, ValueError):
        item.fault("start_time", "start_time must be a time of day, such as 08:00")


def _inspect_shifts(calendar: Calendar, item: Inspector) -> None:
    try:
        for day, hours in calendar.shifts.items():
            parse_shifts(hours)
            if day not in calendar.working_days:
                date.fromisoformat(day)
    except (AttributeError, TypeError, ValueError):
        item.fault("shifts", "shifts must map working days and dates to hours such as 08:00-12:00")
        return
    missing = [day for day in calendar.working_days if day not in calendar.shifts]
    if calendar.shifts and missing:
        item.fault("shifts", f"shifts has no hours for {', '.join(missing)}")
