"""Rows of text, whichever kind of file they came from."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from problems.files.tables.vocabulary import Vocabulary, heading_key, plain

MOST_ROWS = 1_048_576
MOST_CELLS = 20_000_000
# The header is looked for in this many rows that are not empty.
HEADER_DEPTH = 50


class Exact(str):
    """A number from a workbook, whose decimal mark is a point whatever the user's is."""

    __slots__ = ()


class Uncalculated(str):
    """A formula that a workbook holds without its value."""

    __slots__ = ()


class Line(NamedTuple):
    """A row that is not empty, numbered as a spreadsheet shows it."""

    number: int
    cells: list[str]


class Sheet(NamedTuple):
    """A workbook's sheet has a `title`, and a text file has a `delimiter`."""

    lines: list[Line]
    title: str = ""
    delimiter: str = ""
    hidden: bool = False


def trimmed(cell: str) -> str:
    return cell.strip().strip("\ufeff\u200b").strip()


def find_header(lines: Iterable[Line], vocabulary: Vocabulary) -> tuple[int, set[str]]:
    """The index of the line that names the most columns, and the columns that it names."""
    keys = {plain(name): key for key, names in vocabulary.items() for name in names}
    best: tuple[int, set[str]] = 0, set()
    for index, line in zip(range(HEADER_DEPTH), lines, strict=False):
        found = {keys[name] for cell in line.cells if (name := heading_key(cell)) in keys}
        if len(found) > len(best[1]):
            best = index, found
    return best


def width(cells: Sequence[str]) -> int:
    """How many cells there are up to the last that is not empty."""
    return next((count for count in range(len(cells), 0, -1) if cells[count - 1]), 0)
