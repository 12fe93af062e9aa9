"""A sheet whose columns are known by name, and which gathers the faults in its cells."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from reprlib import repr as brief
from typing import TypeVar

from problems.errors import Fault, InputError, suggestion
from problems.files.tables.settings import Settings
from problems.files.tables.sheet import MOST_CELLS, Line, Sheet, Uncalculated, find_header, width
from problems.files.tables.vocabulary import (
    NOTHING,
    TOTALS,
    Vocabulary,
    heading_key,
    heading_unit,
    plain,
)
from problems.files.text import name_of

Value = TypeVar("Value")
Default = TypeVar("Default")

# Commas and points in these columns say nothing about the decimal mark.
_NOT_NUMBERS = ("id", "name", "after", "successors", "uses", "cash", "machine")
_MOST_FAULTS = 1_000
_MOST_SUGGESTIONS = 20
_NEAR = 0.8


class Table:
    """`columns` gives the index of each column that is read. All others are carried through."""

    def __init__(
        self, path: Path, sheet: Sheet, vocabulary: Vocabulary, settings: Settings
    ) -> None:
        self.path, self.settings = path, settings
        self.faults: list[tuple[int, Fault]] = []
        self._title, self._vocabulary = sheet.title, vocabulary
        if not sheet.lines:
            raise InputError("the table is empty", path)
        index, _ = find_header(sheet.lines, vocabulary)
        self.header = sheet.lines[index]
        self.rows = [line for line in sheet.lines[index + 1 :] if line.cells != self.header.cells]
        self.headings = self._headings(sheet)
        ignored = {plain(name) for name in settings.ignored}
        self._free = {n: name for n, name in enumerate(self.headings) if plain(name) not in ignored}
        filled = {n for line in sheet.lines[index:] for n, cell in enumerate(line.cells) if cell}
        self._carried = {n: name for n, name in enumerate(self.headings) if n in filled}
        self.columns: dict[str, int] = {}
        self._units: dict[str, str | None] = {}
        self._find_columns()
        numbers = [index for key, index in self.columns.items() if key not in _NOT_NUMBERS]
        cells = (cell for row in self.rows for n in numbers for cell in row.cells[n : n + 1])
        self.notation = settings.notation.judged_from(cells, sheet.delimiter)

    @property
    def problem_name(self) -> str:
        return name_of(self.path)

    def free_columns(self) -> list[tuple[int, str]]:
        """The columns that are neither read nor named by `--ignore-column`."""
        return list(self._free.items())

    def claim(self, key: str, index: int) -> None:
        self.columns[key], self._units[key] = index, heading_unit(self.headings[index])
        del self._free[index]
        self._carried.pop(index, None)
        for row in self.rows if self._title and key != "name" else ():
            if isinstance(self.text(row, index), Uncalculated):
                cause = "the formula has no value yet; open the workbook and save it again"
                self.fault(row, index, cause)

    def require(self, *choices: Sequence[str], may_be_empty: bool = False) -> None:
        """Stop unless each choice has one of its columns, and no other heading looks misspelt."""
        missing = [keys for keys in choices if not self.columns.keys() & keys]
        for keys in missing:
            name = self._vocabulary[keys[0]][0]
            hint = suggestion(name, self._free.values()) or f"; give --column '{name}=HEADING'"
            self.fault(self.header, None, f"the column {name!r} is missing{hint}")
        reported = {key for keys in missing for key in keys}
        self.refuse_misspelt(
            name
            for key, names in self._vocabulary.items()
            if key not in self.columns and key not in reported
            for name in names
            if len(name) > 4
        )
        if not (missing or self.rows or may_be_empty):
            self.fault(self.header, None, "there are no rows under the header")
        if missing or not self.rows:
            self.raise_faults()

    def refuse_misspelt(self, absent: Iterable[str]) -> None:
        """A misspelt column would be carried through, and what it says would be lost."""
        names = {plain(name): name for name in absent}
        for index, heading in self.free_columns()[:_MOST_FAULTS]:
            key = plain(heading)
            alike = [name for name in names if abs(len(name) - len(key)) <= 2][:_MOST_FAULTS]
            for near in get_close_matches(key, alike, n=1, cutoff=_NEAR):
                cause = f"unknown column (did you mean {names[near]!r}?); correct it, or give"
                self.fault(self.header, index, f"{cause} --ignore-column {heading!r}")

    def text(self, row: Line, column: str | int) -> str:
        index = self.columns.get(column) if isinstance(column, str) else column
        return row.cells[index] if index is not None and index < len(row.cells) else ""

    def has(self, row: Line, key: str) -> bool:
        return self.text(row, key).casefold() not in NOTHING

    def unit(self, key: str) -> str | None:
        return self._units.get(key)

    def value(
        self, row: Line, key: str, parse: Callable[[str], Value], default: Default
    ) -> Value | Default:
        """A cell's value; `default` if it is empty, or after recording its fault."""
        if not self.has(row, key):
            return default
        try:
            return parse(self.text(row, key))
        except InputError as error:
            self.fault(row, key, str(error))
            return default

    def required(
        self, row: Line, key: str, parse: Callable[[str], Value], default: Default
    ) -> Value | Default:
        if not self.has(row, key):
            self.fault(row, key, "a value is missing")
        return self.value(row, key, parse, default)

    def carried(self, row: Line) -> dict[str, str]:
        return {name: str(self.text(row, index)) for index, name in self._carried.items()}

    def identified(self, *keys: str) -> dict[str, Line]:
        """The rows by the first of `keys` that the table has."""
        key = next(key for key in keys if key in self.columns)
        if self.rows and plain(next(filter(None, self.rows[-1].cells))) in TOTALS:
            self.notify(f"{self.place(self.rows.pop())} is taken for a row of totals, and left out")
        ids = [str(self.text(row, key)) for row in self.rows]
        # A data frame writes a column of whole numbers as 1.0, 2.0 and so on.
        if all(re.fullmatch(r"[0-9]+\.0", id) for id in ids):
            ids = [id.removesuffix(".0") for id in ids]
        rows: dict[str, Line] = {}
        for id, row in zip(ids, self.rows, strict=True):
            if not id:
                self.fault(row, key, "a value is missing")
            elif rows.setdefault(id, row) is not row:
                self.fault(row, key, f"{brief(id)} is used twice, first in row {rows[id].number}")
        return rows

    def place(self, row: Line, column: str | int | None = None) -> str:
        index = self.columns.get(column) if isinstance(column, str) else column
        place = f"sheet {self._title!r}, row {row.number}" if self._title else f"row {row.number}"
        return place if index is None else f"{place}, column {self.headings[index]!r}"

    def fault(self, row: Line, column: str | int | None, cause: str) -> None:
        self.faults.append((row.number, Fault(cause, self.place(row, column))))
        if len(self.faults) >= _MOST_FAULTS:
            self.raise_faults()

    def suggestion(self, name: str, known: Iterable[str]) -> str:
        return suggestion(name, known) if len(self.faults) < _MOST_SUGGESTIONS else ""

    def notify(self, notice: str) -> None:
        self.settings.notify(f"{self.path}: {notice}")

    def raise_faults(self) -> None:
        if self.faults:
            in_order = sorted(self.faults, key=lambda entry: entry[0])
            raise InputError([fault for _, fault in in_order], self.path)

    def placed(self, error: InputError, rows: Mapping[str, Sequence[Line]]) -> InputError:
        """A model's faults at their cells. `rows` holds the rows of each of the model's lists."""

        def place_of(fault: Fault) -> str:
            match fault.path:
                case (str(collection), int(index), str(key)) if collection in rows:
                    return self.place(rows[collection][index], key)
            return fault.place

        return InputError(error.placed(place_of).faults, self.path)

    def _headings(self, sheet: Sheet) -> list[str]:
        count = width(self.header.cells)
        for row in self.rows:
            if len(row.cells) > count and (needed := width(row.cells)) > count:
                if not sheet.delimiter:
                    count = needed
                    continue
                cause = f"{needed} cells under {count} headings; put quotation marks around"
                self.fault(row, None, f"{cause} a cell that holds {sheet.delimiter!r}")
        if count * len(self.rows) > MOST_CELLS:
            raise InputError(
                f"the table has more than the limit of {MOST_CELLS:,} cells", self.path
            )
        headings, seen = [], Counter[str]()
        for index in range(count):
            heading = " ".join(self.text(self.header, index).split()) or f"column {index + 1}"
            seen[heading] += 1
            headings.append(heading if seen[heading] == 1 else f"{heading} ({seen[heading]})")
        return headings

    def _find_columns(self) -> None:
        indices: dict[str, list[int]] = {}
        for index in self._free:
            indices.setdefault(heading_key(self.text(self.header, index)), []).append(index)
        for key, names in self._vocabulary.items():
            matches = (indices.get(heading_key(name), ()) for name in names)
            found = next(filter(None, ([n for n in m if n in self._free] for m in matches)), [])
            if found:
                self.claim(key, found[0])
            for twin in found[1:]:
                self.fault(self.header, twin, f"there are two columns for {names[0]!r}")
        self.raise_faults()
