"""How far the tasks have come, from whichever columns say so."""

from contextlib import suppress
from fractions import Fraction
from functools import partial
from reprlib import repr as brief

from problems.errors import InputError
from problems.files.plans.plan import Moment, Number, Task
from problems.files.tables.clock import Clock
from problems.files.tables.dates import is_actual
from problems.files.tables.languages import Terms, plain, spellings
from problems.files.tables.notation import intended, not_negative
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import TRUTHS

# Each of these says how much of a task is done, so that further such columns add nothing.
SHARE_KEYS = ("complete", "remaining", "actual_duration")
_STATES = Terms("Not Started", "In Progress", "Completed")


class Completion:
    """Reads the column `complete`, whose plain numbers are percentages or else shares of 1."""

    def __init__(self, table: Table) -> None:
        self._table = table
        numbers: set[Number] = set()
        for text in {table.text(row, "complete") for row in table.rows} - {""}:
            with suppress(InputError):
                numbers.add(table.notation.number(text))
        self._whole = 100
        if any(numbers) and max(numbers) <= 1:
            # GanttProject writes whole percentages. A workbook keeps 100% as the number 1.
            is_own = plain(table.heading("complete")) in map(plain, spellings("Completion"))
            if not (is_own and numbers <= {0, 1} and "loads" in table.columns):
                self._whole = 1
                table.notify(f"{table.heading('complete')!r} is read as shares, so 1 is 100%")

    def share(self, row: Line) -> Number:
        return self._table.value(row, "complete", self._parse, 0)

    def _parse(self, text: str) -> Number:
        if not any(map(str.isdigit, text)) and (
            word := _STATES.meaning(text) or TRUTHS.meaning(text)
        ):
            return int(word in ("Completed", "yes"))
        share = self._table.notation.share(text)
        share = intended(share if text.endswith("%") else Fraction(share, self._whole))
        if not 0 <= share <= 1:
            raise InputError(f"expected a share from 0% to 100%, not {brief(text)}")
        # Programs show whole percentages, and a finer share would only shorten the periods.
        return share if share.denominator <= 100 else Fraction(int(share * 100), 100)


class ProgressReader:
    def __init__(self, table: Table, clock: Clock) -> None:
        self._table, self._clock = table, clock
        self._completion = Completion(table)

    def read(self, task: Task, row: Line) -> None:
        """Give a task that has its duration the share that is done, and its actual dates."""
        table = self._table
        states = {_STATES.meaning(table.text(row, key)) for key in ("status", "complete")}
        task.actual_start, task.actual_finish = (
            self._actual(row, "start"),
            self._actual(row, "finish"),
        )
        task.done = 1 if "Completed" in states else self._completion.share(row)
        if "In Progress" in states and not task.done and task.actual_start is None:
            task.actual_start = 0
        if task.is_finished:
            return
        spent, left = self._time(row, "actual_duration"), self._time(row, "remaining")
        if left is None and spent and not task.done:
            left = max(0, task.duration - spent)
        if left is not None:
            if spent is None:
                has_begun = "Not Started" not in states
                spent = max(0, task.duration - left) if has_begun else 0
            if task.done and not spent:
                task.actual_start = task.actual_start or 0
            task.duration = spent + left
            task.done = Fraction(spent, task.duration) if task.duration else task.done

    def _actual(self, row: Line, end: str) -> Moment | None:
        table = self._table
        key = end if is_actual(table.text(row, end)) else f"actual_{end}"
        when = partial(self._clock.when, notation=table.notation)
        # Some exports fill the column with zeros.
        return table.value(row, key, when, None) or None

    def _time(self, row: Line, key: str) -> Number | None:
        table = self._table

        def parse(text: str) -> Number:
            return not_negative(
                self._clock.measured(text, table.notation, table.unit(key))[0], text
            )

        return table.value(row, key, parse, None)
