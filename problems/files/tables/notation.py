"""Numbers and dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from fractions import Fraction
from reprlib import repr as brief

from problems.errors import InputError
from problems.files.tables.sheet import Exact
from problems.files.tables.vocabulary import NO, YES
from problems.model.validation import LARGEST_NUMBER

Number = int | Fraction

FINEST_DIVISION = 1_000_000
LONGEST_VALUE = 80

_ASCII_SIGNS = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '", "$€£¥₽")
_NUMBER = re.compile(r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)(?:e([+-]?[0-9]{1,3}))?", re.IGNORECASE)
_RATIO = re.compile(r"([0-9]+)/([1-9][0-9]*)")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*")
_MARKED = re.compile(r"[+-]?([0-9]+([.,])[0-9]+)[^0-9]*")
_TIME_OF_DAY = re.compile(r"[ T]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([AP]M)?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})")
_YEAR_LAST = re.compile(r"(?:[^\W\d]+\.?,? )?([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_WORDED_DATES = ("%d %B %Y", "%d %b %Y", "%B %d, %Y", "%b %d, %Y", "%d-%b-%Y", "%d-%b-%y")


@dataclass(frozen=True)
class Notation:
    """`decimal` is the mark the user stated, and `likely_decimal` the one the file suggests."""

    decimal: str | None = None
    likely_decimal: str | None = "."
    date_order: str | None = None

    def judged_from(self, cells: Iterable[str], delimiter: str) -> "Notation":
        """Settle numbers such as 1,250 by the file's other numbers, else by its delimiter."""
        marks = {
            match[2]
            for cell in cells
            if (match := _MARKED.fullmatch(cell))
            and not _GROUPED.fullmatch(match[1])
            and not isinstance(cell, Exact)
        }
        if len(marks) == 1:
            return replace(self, decimal=self.decimal or marks.pop())
        return replace(self, likely_decimal=None if marks else "," if delimiter == ";" else ".")

    def of(self, cell: str) -> "Notation":
        """The notation for the parts of one cell."""
        return _POINT if isinstance(cell, Exact) else self

    def number(self, text: str) -> Number:
        if len(text) > LONGEST_VALUE:
            raise InputError(f"{brief(text)} is too long for a number")
        value = int(text) if text.isascii() and text.isdigit() else self.of(text)._fraction(text)
        if not -LARGEST_NUMBER <= value <= LARGEST_NUMBER:
            raise InputError(f"{brief(text)} is beyond the limit of {LARGEST_NUMBER:,}")
        return value

    def real(self, text: str) -> float:
        return as_real(self.number(text))

    def share(self, text: str) -> Number:
        """A number, or a percentage as a share of 1."""
        if text.endswith("%"):
            return Fraction(self.of(text).number(text[:-1].strip()), 100)
        return self.number(text)

    def amounts(self, text: str) -> list[float]:
        """A list of numbers in one cell."""
        if isinstance(text, Exact):
            return [self.real(text)]
        text = ascii_signs(text).strip("[] ")
        if _GROUPED.fullmatch(text.lstrip("+-")) and "." not in text:
            raise InputError(
                f"{brief(text)} could be one amount or several; separate amounts "
                "with semicolons, and write thousands without a separator"
            )
        if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text) and not self.decimal:
            raise InputError(
                f"{brief(text)} could be one amount or two; give --decimal comma or --decimal point"
            )
        if re.search(r"[;|]", text):
            parts = re.split(r"[;|]", text.rstrip(";|"))
        elif re.search(r"[^,\s]\s", text) or (self.decimal == "," and text.count(",") == 1):
            parts = [part.rstrip(",") for part in text.split()]
        else:
            parts = text.split(",")
        return [self.real(part.strip() or "0") for part in parts]

    def day(self, text: str) -> date | None:
        """The date in `text`, without any time of day, or None if it does not look like one."""
        if len(text) > LONGEST_VALUE or text.isdigit():
            return None
        text = _TIME_OF_DAY.sub("", text)
        try:
            if match := _YEAR_FIRST.fullmatch(text):
                return date(*map(int, match.groups()))
            if match := _YEAR_LAST.fullmatch(text):
                return self._year_last(match)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"there is no date {brief(text)}") from None
        for form in _WORDED_DATES if re.search(r"\d\D+\d", text) else ():
            with suppress(ValueError):
                return datetime.strptime(text, form).date()
        return None

    def required_day(self, text: str) -> date:
        day = self.day(text)
        if day is None:
            raise InputError(f"expected a date such as 2027-03-01, not {brief(text)}")
        return day

    def _year_last(self, match: re.Match[str]) -> date:
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        order = self.date_order or ("dmy" if match[2] == "." else None)
        if order is None and first != second and max(first, second) <= 12:
            raise InputError(
                f"{match[0]!r} could have the day or the month first; "
                "give --date-order dmy or --date-order mdy"
            )
        day_first = order == "dmy" if order else first > 12
        day, month = (first, second) if day_first else (second, first)
        return date(year + 2000 if year < 100 else year, month, day)

    def _fraction(self, text: str) -> Fraction:
        cleaned = ascii_signs(text).strip()
        if cleaned.startswith("(") and cleaned.endswith(")"):
            cleaned = f"-{cleaned[1:-1]}"
        if match := _RATIO.fullmatch(cleaned):
            return Fraction(int(match[1]), int(match[2]))
        if match := _NUMBER.fullmatch(cleaned):
            sign, digits, exponent = match.groups()
            whole, _, decimals = digits.partition(self._decimal_mark(digits))
            if _GROUPED.fullmatch(whole):
                whole = re.sub(r"\D", "", whole)
            if (whole + decimals).isdigit():
                return Fraction(f"{sign}{whole or 0}.{decimals or 0}e{exponent or 0}")
        raise InputError(f"expected a number, not {brief(text)}")

    def _decimal_mark(self, digits: str) -> str:
        marks = re.findall(r"[.,]", digits)
        if not marks:
            return "."
        other = "," if marks[-1] == "." else "."
        if marks.count(marks[-1]) > 1:
            return other
        if not _GROUPED.fullmatch(digits):
            return marks[-1]
        if self.decimal is None and self.likely_decimal != marks[-1]:
            raise InputError(
                f"the mark in {digits!r} could set off decimals or thousands; "
                "give --decimal comma or --decimal point"
            )
        return self.decimal or marks[-1]


_POINT = Notation(".")


def ascii_signs(text: str) -> str:
    return text if text.isascii() and "$" not in text else text.translate(_ASCII_SIGNS)


def as_real(number: Number) -> float:
    return int(number) if number.denominator == 1 else float(number)


def intended(number: Number) -> Number:
    """The fraction that a spreadsheet has written with all its digits, as 0.333333333333333."""
    if number.denominator <= FINEST_DIVISION**2:
        return number
    simple = Fraction(number).limit_denominator(FINEST_DIVISION)
    return simple if abs(simple - number) <= abs(simple) / 10**14 else number


def truth(text: str) -> bool:
    if text.casefold() not in YES | NO:
        raise InputError(f"expected yes or no, not {brief(text)}")
    return text.casefold() in YES
