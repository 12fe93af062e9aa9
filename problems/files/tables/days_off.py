"""The days on which no work is done: weekends, holidays and leave."""

import os
import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from pathlib import Path
from reprlib import repr as brief

from problems.errors import InputError
from problems.files.plans.plan import Moment
from problems.files.tables.notation import Notation
from problems.files.text import decode, naming, read_bytes
from problems.model.calendar import WEEKDAYS

# A country's holidays are taken for so many years from the start.
HOLIDAY_YEARS = 30
_MOST_HOLIDAYS = 100_000
_COUNTRY = re.compile(r"([A-Z]{2,3})(?:[-_]([A-Z0-9]{1,4}))?")


def weekdays_in(text: str) -> list[str]:
    days: list[str] = []
    for entry in re.split(r"[,;\s]+", text):
        ends = [end[:3].capitalize() for end in entry.split("-", 1)]
        if not set(ends) <= set(WEEKDAYS):
            raise InputError(f"expected days such as Mon-Fri or Mon,Wed,Sat, not {brief(text)}")
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days += (WEEKDAYS * 2)[first : first + (last - first) % 7 + 1]
    return days


def holidays_in(text: str, notation: Notation, start: date) -> list[date]:
    """The days in a list of dates, ranges and country codes, or in a file of dates."""
    if not os.path.isfile(text):  # noqa: PTH113 (pathlib raises for a list too long for a name)
        return _days(re.split(r"[,;]", text), notation, start)
    with naming(Path(text)):
        lines = decode(read_bytes(Path(text))).split("\n")
        cells = [re.split(r"[,;\t#]", line)[0].strip(' "') for line in lines]
        return _days((cell for cell in cells if re.search(r"\d", cell)), notation, start)


def leave_in(text: str, when: Callable[[str], Moment]) -> list[tuple[Moment, Moment]]:
    """The stretches in a cell such as `2027-03-08..2027-03-12; 2027-04-01` or `10..15`."""
    stretches = []
    # A comma may also stand before a year, or before decimals.
    for entry in filter(str.strip, re.split(r"[;\n]|, ?(?=\d{1,4}[-/.]\d{1,2}[-/.]\d)", text)):
        ends = [when(end.strip()) for end in re.split(r"\.\.| to | [-\u2013] ", entry, maxsplit=1)]
        if len(ends) == 1 and not isinstance(ends[0], date):
            raise InputError(f"expected a date, or a range such as 10..15, not {brief(entry)}")
        stretches.append(in_order(ends[0], ends[-1]))
    return stretches


def in_order(first: Moment, last: Moment) -> tuple[Moment, Moment]:
    if isinstance(first, date) != isinstance(last, date):
        raise InputError("a range must be of two dates or of two times")
    if last < first:  # type: ignore[operator]
        raise InputError(f"the range from {first} to {last} ends before it begins")
    return first, last


def _days(entries: Iterable[str], notation: Notation, start: date) -> list[date]:
    days: list[date] = []
    for entry in filter(None, map(str.strip, entries)):
        if country := _COUNTRY.fullmatch(entry.upper()):
            days += _public_holidays(country[1], country[2], start)
            continue
        ends = [notation.required_day(end.strip()) for end in entry.split("..", 1)]
        in_order(ends[0], ends[-1])
        count = (ends[-1] - ends[0]).days + 1
        if len(days) + count > _MOST_HOLIDAYS:
            raise InputError(f"there are more than the limit of {_MOST_HOLIDAYS:,} holidays")
        days += [ends[0] + timedelta(number) for number in range(count)]
    return days


def _public_holidays(country: str, region: str | None, start: date) -> list[date]:
    from holidays import country_holidays

    try:
        known = country_holidays(country)
    except NotImplementedError:
        raise InputError(f"unknown country {country!r}; give its code, such as DE or US") from None
    if region and region not in known.subdivisions:
        regions = ", ".join(known.subdivisions) or "none"
        raise InputError(f"unknown region {region!r}; the regions of {country} are: {regions}")
    if not known.start_year <= start.year <= known.end_year:
        raise InputError(f"the holidays of {country} are not known for {start.year}")
    years = range(start.year, min(start.year + HOLIDAY_YEARS, known.end_year) + 1)
    return [day for day in country_holidays(country, region, years) if day >= start]
