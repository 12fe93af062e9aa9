"""What a file does not say about itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from datetime import date
from os import PathLike

Notify = Callable[[str], None]


def ignore(notice: str) -> None:
    """The `Notify` of a caller that wants no notices."""


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command-line option of the same name, and takes that option's text too.

    Times and rates are in the user's own unit of time. What is given replaces what the file says.
    """

    resources: str | PathLike[str] | None = None
    machines: str | PathLike[str] | None = None
    objective: str | None = None
    deadline: float | date | str | None = None
    discount_rate: float | str | None = None
    credit_rate: float | str | None = None
    budget: Sequence[float] | float | str | None = None
    profit_weight: float | str | None = None
    count_weight: float | str | None = None
    start_date: date | str | None = None
    working_days: Sequence[str] | str | None = None
    holidays: Sequence[date | str] | str | None = None
    time_unit: str | None = None
    hours_per_day: float | str | None = None
    days_per_week: float | str | None = None
    days_per_month: float | str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    column: Sequence[str] | str | None = None
    ignore_column: Sequence[str] | str | None = None


OPTION_NAMES = tuple(field.name for field in fields(ReadOptions))


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
