"""Working hours by the clock: a week that repeats, and the days that differ from it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import accumulate

HOUR = 3600
DAY = 24 * HOUR
# The working times of one day, in seconds from midnight, in order and with none touching.
Shifts = tuple[tuple[int, int], ...]

_CLOCK_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


class WorkingHours:
    """Two are equal if they work at the same times, whatever their names.

    Args:
        week: The shifts of each day from Monday to Sunday.
        exceptions: The shifts of single days; a holiday has none.
        name: What the planner calls this calendar.
    """

    def __init__(
        self, week: Sequence[Shifts], exceptions: Mapping[date, Shifts] = {}, name: str = ""
    ) -> None:
        self.week, self.name = tuple(week), name
        self.exceptions = {
            day: shifts for day, shifts in sorted(exceptions.items())
            if shifts != week[day.weekday()]
        }  # fmt: skip
        self._before_weekday = [0, *accumulate(map(length, week))]
        self._odd_days = [day.toordinal() for day in self.exceptions]
        gains = (length(own) - length(week[day.weekday()]) for day, own in self.exceptions.items())
        self._gained = [0, *accumulate(gains)]
        self._hash = hash((self.week, *self.exceptions.items()))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WorkingHours):
            return NotImplemented
        return self is other or (self.week, self.exceptions) == (other.week, other.exceptions)

    def __or__(self, other: "WorkingHours") -> "WorkingHours":
        return self._combined(other, lambda ours, theirs: merged(ours + theirs))

    def __and__(self, other: "WorkingHours") -> "WorkingHours":
        return self._combined(other, lambda ours, theirs: without(ours, without(ours, theirs)))

    @property
    def per_week(self) -> int:
        """The working seconds of an ordinary week."""
        return self._before_weekday[-1]

    def on(self, day: date) -> Shifts:
        return self.exceptions.get(day, self.week[day.weekday()])

    def worked(self, moment: datetime) -> int:
        """The working seconds from the year 1 until `moment`."""
        second = moment.hour * HOUR + moment.minute * 60 + moment.second
        today = sum(max(0, min(end, second) - begin) for begin, end in self.on(moment.date()))
        return self._before_day(moment.toordinal()) + today

    def moment(self, worked: int, evening: bool = False) -> datetime | None:
        """When work goes on after so many seconds or, for the `evening`, when the last one ended.

        A time outside the years 1 to 9999 has no moment.
        """
        second = worked - evening
        ordinal = bisect_right(range(1, date.max.toordinal() + 1), second, key=self._before_day)
        if not 0 < ordinal < date.max.toordinal():
            return None
        midnight, left = datetime.fromordinal(ordinal), second - self._before_day(ordinal)
        for begin, end in self.on(midnight.date()):
            if left < end - begin:
                return midnight + timedelta(seconds=begin + left + evening)
            left -= end - begin
        return None

    def _before_day(self, ordinal: int) -> int:
        weeks, weekday = divmod(ordinal - 1, 7)
        gained = self._gained[bisect_left(self._odd_days, ordinal)]
        return weeks * self.per_week + self._before_weekday[weekday] + gained

    def _combined(
        self, other: "WorkingHours", combine: Callable[[Shifts, Shifts], Shifts]
    ) -> "WorkingHours":
        if self == other:
            return self
        days = self.exceptions.keys() | other.exceptions.keys()
        return WorkingHours(
            list(map(combine, self.week, other.week)),
            {day: combine(self.on(day), other.on(day)) for day in days},
            f"{self.name} and {other.name}",
        )


def length(shifts: Shifts) -> int:
    return sum(end - begin for begin, end in shifts)


def merged(spans: Iterable[tuple[int, int]]) -> Shifts:
    """The same times in order, with spans that touch joined and empty ones left out."""
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(spans):
        if joined and begin <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif begin < end:
            joined.append((begin, end))
    return tuple(joined)


def without(shifts: Shifts, others: Shifts) -> Shifts:
    """The times of `shifts` that are in none of `others`."""
    edges = [0, *(edge for shift in others for edge in shift), DAY]
    gaps = list(zip(edges[::2], edges[1::2], strict=True))
    return merged(
        (max(begin, opens), min(end, closes)) for begin, end in shifts for opens, closes in gaps
    )


def parse_clock_time(text: str) -> int:
    """The seconds from midnight of a time such as `08:30`. Raises `ValueError`."""
    match = _CLOCK_TIME.fullmatch(text)
    if match and (seconds := int(match[1]) * HOUR + int(match[2]) * 60 + int(match[3] or 0)) <= DAY:
        return seconds
    raise ValueError(text)


def parse_shifts(text: str) -> Shifts:
    """From text such as `08:00-12:00 13:00-17:00`. Raises `ValueError`."""
    spans = [tuple(map(parse_clock_time, shift.split("-"))) for shift in text.split()]
    if not spans or any(begin >= end for begin, end in spans):
        raise ValueError(text)
    return merged((begin, end) for begin, end in spans)


def shifts_text(shifts: Shifts) -> str:
    return " ".join("-".join(map(_clock_text, shift)) for shift in shifts)


def _clock_text(seconds: int) -> str:
    text = f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


ROUND_THE_CLOCK = WorkingHours([((0, DAY),)] * 7, name="24 hours")
