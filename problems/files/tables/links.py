"""A Predecessors cell, such as `3, 5FS+2 days; 7SS-1d`."""

import re
from collections.abc import Iterator, Mapping
from reprlib import repr as brief
from typing import NamedTuple

from problems.errors import InputError
from problems.files.tables.clock import Clock
from problems.files.tables.notation import Number, ascii_signs
from problems.files.tables.sheet import Exact, Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import LINK_TYPES

_LAG = re.compile(r"[+-]\s*[0-9.][^+-]*$")
_ENDS_IN_WHOLE_LAG = re.compile(r"[+-]\s*[0-9]+$")


class Tie(NamedTuple):
    """A link as the table gives it: from a task or a summary, with a lag in the user's unit."""

    id: str
    type: str = "FS"
    lag: Number = 0


class LinkReader:
    """A link names a task by its id, or by its name where no other task has that name."""

    def __init__(self, table: Table, rows: Mapping[str, Line], clock: Clock) -> None:
        self._table, self._clock = table, clock
        named: dict[str, str | None] = {}
        for id, row in rows.items():
            for name in {id.casefold(), table.text(row, "name").casefold()}:
                named[name] = None if name in named else id
        self._ids = rows
        self._named = {name: id for name, id in named.items() if id and name}

    def read(self, row: Line, key: str) -> list[Tie]:
        ties = []
        if self._table.has(row, key) or self._table.text(row, key) in self._ids:
            for entry in self._entries(row, key):
                try:
                    ties.append(self._tie(entry))
                except InputError as error:
                    self._table.fault(row, key, str(error))
        return ties

    def _entries(self, row: Line, key: str) -> Iterator[str]:
        cell = self._table.text(row, key)
        if isinstance(cell, Exact) or cell in self._ids:
            yield cell
            return
        if cell.endswith(("...", "…")):
            self._table.fault(row, key, "the list was cut short when it was exported")
            return
        for group in re.split(r"[;\n]", cell):
            pieces = [group] if self._id(group.strip()) else group.split(",")
            entries = pieces[:1]
            for piece in pieces[1:]:
                if self._is_decimals(entries[-1], piece, row, key):
                    entries[-1] += f",{piece}"
                else:
                    entries.append(piece)
            yield from filter(None, map(str.strip, entries))

    def _is_decimals(self, before: str, piece: str, row: Line, key: str) -> bool:
        """Whether the comma between the two is a decimal mark, as in `3FS+1,5 days`."""
        if not (piece[:1].isdigit() and _ENDS_IN_WHOLE_LAG.search(before)):
            return False
        if self._id(before.strip()):
            return False
        piece, notation = piece.strip(), self._table.notation
        if not piece.isdigit():
            return not self._split(piece)[0]
        if notation.decimal is None and piece in self._ids:
            if notation.likely_decimal == "." and ";" not in self._table.text(row, key):
                return False
            cause = f"the comma in {brief(f'{before},{piece}')} could set off decimals or a link"
            self._table.fault(row, key, f"{cause}; give --decimal comma or --decimal point")
        return (notation.decimal or notation.likely_decimal) == ","

    def _tie(self, entry: str) -> Tie:
        id, name, type, lag = self._split(entry)
        if not id:
            raise InputError(f"unknown task {brief(name)}{self._hint(entry, name)}")
        return Tie(id, type, self._clock.span(lag, self._table.notation) if lag else 0)

    def _split(self, entry: str) -> tuple[str | None, str, str, str]:
        """The task's id if it is known, the name it was given by, the type and the lag."""
        if id := self._id(entry):
            return id, entry, "FS", ""
        name, lag = entry, ""
        tail = entry[-100:].replace("\u2212", "-").replace("\u2013", "-")
        if match := _LAG.search(tail):
            name, lag = entry[: -len(match[0])].strip(), ascii_signs(match[0])
        if not self._id(name) and name[-2:].upper() in LINK_TYPES:
            short = name[:-2].strip()
            return self._id(short), short, LINK_TYPES[name[-2:].upper()], lag
        return self._id(name), name, "FS", lag

    def _id(self, name: str) -> str | None:
        # A column of numbers with gaps comes out of a data frame as 2.0, 3.0 and so on.
        for id in (name, name.removesuffix(".0")):
            if id in self._ids:
                return str(id)
        return None if name.isdigit() else self._named.get(name.casefold())

    def _hint(self, entry: str, name: str) -> str:
        if isinstance(entry, Exact) and "." in entry:
            return "; the spreadsheet took a list for a number, so separate links with semicolons"
        if name.isdigit():
            return "" if "id" in self._table.columns else "; the table has no ID column"
        if name[:1].isdigit():
            return "; links look like 3, 3FS+2 days or 7SS-1d, with a type of FS, SS, FF or SF"
        return self._table.suggestion(name, self._ids) or self._table.suggestion(name, self._named)
