"""Durations and dates as exact amounts of the user's unit of time."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from reprlib import repr as brief

from problems.errors import InputError, suggestion
from problems.files.tables.notation import LONGEST_VALUE, Notation, Number, intended
from problems.files.tables.vocabulary import ELAPSED_PREFIXES, TIME_UNITS
from problems.model.calendar import Calendar
from problems.model.dates import WorkingDays

_AMOUNT_AND_UNIT = re.compile(r"(.*[0-9].*?)\s*([^\W\d_]*|e?%)\.?\s*\??", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """`days_in` holds the working days in each unit of time, and `unit` is the user's own."""

    unit: str
    days_in: Mapping[str, Fraction]
    calendar: Calendar | None

    def span(self, text: str, notation: Notation, unit: str | None = None) -> Number:
        """A duration or a lag. A plain number is in `unit`, else in the user's own."""
        match = _AMOUNT_AND_UNIT.fullmatch(text) if len(text) <= LONGEST_VALUE else None
        if not match:
            raise InputError(f"expected a time such as 3, 3 days or 16 hrs, not {brief(text)}")
        if match[2]:
            unit = _unit(match[2].casefold(), text)
        amount = intended(notation.of(text).number(match[1].strip()))
        if unit is None or unit == self.unit:
            return amount
        return amount * self.days_in[unit] / self.days_in[self.unit]

    def moment(
        self, text: str, notation: Notation, unit: str | None = None, evening: bool = False
    ) -> Number:
        """A time from the start, or a date: its morning, or its `evening`."""
        day = notation.day(text)
        if day is None:
            return self.span(text, notation, unit)
        if self.calendar is None:
            raise InputError(f"the date {brief(text)} needs --start-date")
        days = self._days.days_through(day) if evening else self._days.days_before(day)
        return max(0, days) / self.days_in[self.unit]

    @cached_property
    def _days(self) -> WorkingDays:
        assert self.calendar is not None
        return WorkingDays(self.calendar)


def _unit(word: str, text: str) -> str:
    if word in TIME_UNITS:
        return TIME_UNITS[word]
    if word.endswith("%"):
        raise InputError(f"{text!r}: a percentage lag or duration is not supported; give a time")
    if word.startswith(ELAPSED_PREFIXES) and word[1:] in TIME_UNITS:
        raise InputError(f"{text!r}: an elapsed duration is not supported; give working time")
    raise InputError(f"unknown unit of time {word!r}{suggestion(word, TIME_UNITS)}")
