"""What ties a problem's time to real dates. `problems.model.dates` does the arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from problems.model.validation import Inspector

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Calendar:
    """Time 0 is the morning of the first working day from `start` on.

    `units_per_day` of the user's units of time make one working day.
    """

    start: date
    working_days: Sequence[str] = WEEKDAYS[:5]
    holidays: Sequence[date] = ()
    units_per_day: float = 1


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
    if item.sequence("working_days", calendar.working_days) and not (
        calendar.working_days and all(day in WEEKDAYS for day in calendar.working_days)
    ):
        item.fault("working_days", f"working_days must be some of {', '.join(WEEKDAYS)}")
    item.real("units_per_day", calendar.units_per_day, least=1e-6)
