"""Columns and sheets that would change the schedule, and that are not read."""

import re
from collections.abc import Collection, Sequence
from reprlib import repr as brief
from typing import NamedTuple

from problems.files.tables.languages import ENGLISH, plain, spellings
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import heading_key, stems

_ZERO = re.compile(r"\W?0+([.,]0*)?[^0-9]*")
_NO = stems("no")
_STANDARD = (*stems("Standard", "no"), "aucun", "keine", "ohne", "ninguno", "nenhum", "nessuno")


class Unsupported(NamedTuple):
    """A kind of column that Skerry cannot honour.

    Args:
        what: What its values are, for the message.
        headings: Its names.
        harmless: The values that change nothing, beside zero.
        fatal: Whether other values are refused, or only pointed out.
        if_alike: Whether it is only pointed out, or not even that, when all rows have one value.
    """

    what: str
    headings: Sequence[str]
    harmless: Collection[str] = _NO
    fatal: bool = True
    if_alike: str | None = None


TASK_RULES = (
    Unsupported(
        "a calendar for one task",
        ("Task Calendar", "Calendar", "Calendar Name"),
        _STANDARD,
        if_alike="notice",
    ),
    Unsupported("a lag outside the Predecessors column", ("Lag", "Lead")),
    Unsupported("a link type outside the Predecessors column", ("Link Type",), stems("FS")),
    Unsupported("a levelling delay", ("Leveling Delay", "Levelling Delay"), fatal=False),
    Unsupported("a priority", ("Priority",), ("500", "normal"), fatal=False, if_alike="nothing"),
)
FLAT_TASK_RULES = (Unsupported("a summary row without an outline", ("Summary",)),)
JOB_RULES = (
    Unsupported("a link between jobs", ("Predecessors", "Successors")),
    Unsupported("a set-up time", ("Setup", "Setup Time")),
    Unsupported("tying a job to a machine", ("Machine", "Machines"), fatal=False),
)
RESOURCE_RULES = (
    Unsupported(
        "a calendar for one resource", ("Base Calendar", "Calendar"), _STANDARD, fatal=False
    ),
)


class Lookalikes(NamedTuple):
    """The headings that suggest one kind of thing.

    Args:
        what: The kind, for the message.
        column: The column that Skerry reads it from.
        parts: A heading or a sheet's title that has one of these looks like it.
        faint: So does a heading with one of these, if the table gives it in no other way.
        derived: Once it is read, a heading with one of these only says more about the same.
            With None, every heading does.
    """

    what: str
    column: str
    parts: tuple[str, ...]
    faint: tuple[str, ...] = ()
    derived: tuple[str, ...] | None = None


_DERIVED = ("id", "wbs", "outline", "name", "status", "path", "driving", "critical", "project")
LINK_LOOKALIKES = Lookalikes(
    "links",
    "Predecessors",
    (*stems("predecess", "successor", "depend"), "preced", "prerequisit", "blockedby"),
    ("follows", "followedby", "pred", "succ", "waitsfor", "requires", "links"),
    (*_DERIVED, "resource"),
)
USE_LOOKALIKES = Lookalikes(
    "assignments",
    "Resource Names",
    stems("resource", "assign"),
    ("crew", "worker", "manpower", "staff", "responsible", "person", "equipment"),
    (*_DERIVED, "initials", "group", "type", "phonetics", "code", "primary", "calendar", "owner"),
)
PROGRESS_LOOKALIKES = Lookalikes(
    "progress",
    "% Complete",
    (*stems("progress"), "complet", "actual", "remaining", "done"),
)
# Sums, counts and forecasts constrain nothing, nor does what Skerry has marked as carried through.
_FIGURES = re.compile(
    r"\(input\)|cost|count\b|number of|budget|baseline|variance|expected|planned|target|estimated|"
    r"at completion|completion date|independent|level(l)?ing|can level|level assign|overalloc",
    re.IGNORECASE,
)


def name_unsupported(table: Table, rules: Sequence[Unsupported]) -> None:
    by_heading = {plain(name): rule for rule in rules for name in spellings(*rule.headings)}
    for index, heading in table.free_columns():
        rule = by_heading.get(heading_key(heading))
        if rule is None or not (rows := _rows_that_matter(table, index, rule.harmless)):
            continue
        is_alike = len(rows) > 1 and len({table.text(row, index) for row in table.rows}) == 1
        if is_alike and rule.if_alike == "nothing":
            continue
        others = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
        cause = f"{rule.what} is not supported ({brief(table.text(rows[0], index))}{others})"
        if is_alike and rule.if_alike:
            table.notify(f"{heading!r} is not read; --working-days and --holidays set the calendar")
        elif rule.fatal:
            remedy = f"to schedule without it, give --ignore-column {heading!r}"
            table.fault(rows[0], index, f"{cause}; {remedy}")
        else:
            table.notify(f"{table.place(rows[0], index)}: {cause}, and is left out")


def refuse_lookalikes(table: Table, kind: Lookalikes, is_read: bool) -> None:
    """Refuse the unread columns that look like this kind, which other columns may give or not."""
    for index, heading in table.free_columns():
        rows = _rows_that_matter(table, index, _NO) if _looks_like(heading, kind, is_read) else []
        if kind is USE_LOOKALIKES and not any(part in plain(heading) for part in kind.parts):
            # Amounts under `Crew` limit nothing until the resource is listed with a capacity.
            rows = [row for row in rows if not table.text(row, index)[:1].isdigit()]
        if not rows:
            continue
        cause = f"this looks like {kind.what}, but is not read"
        if is_read and table.notation.language != ENGLISH:
            # The glossaries do not have each of the many columns that only repeat another.
            table.notify(f"{table.place(table.header, index)}: {cause}")
            continue
        remedy = f"give --column {f'{kind.column}={heading}'!r}"
        if is_read:
            remedy = f"move what it says to the column of {kind.what}"
        elif kind is USE_LOOKALIKES and table.text(rows[0], index)[:1].isdigit():
            remedy = "list a resource of this name in --resources"
        table.fault(table.header, index, f"{cause}; {remedy}, or give --ignore-column {heading!r}")


def is_lookalike(heading: str) -> bool:
    """Whether a task table could be refused for a column of this name."""
    kinds = (LINK_LOOKALIKES, USE_LOOKALIKES, PROGRESS_LOOKALIKES)
    return any(_looks_like(heading, kind, is_read=False) for kind in kinds)


def _looks_like(heading: str, kind: Lookalikes, is_read: bool) -> bool:
    words = {plain(word) for word in re.findall(r"[^\W\d_]+", heading)}
    words |= {word.removesuffix("s") for word in words}
    if _FIGURES.search(heading.replace("_", " ")):
        return False
    if is_read and (kind.derived is None or words.intersection(kind.derived)):
        return False
    is_faint = not is_read and not words.isdisjoint(kind.faint)
    return is_faint or any(part in plain(heading) for part in kind.parts)


def _rows_that_matter(table: Table, index: int, harmless: Collection[str]) -> list[Line]:
    def matters(text: str) -> bool:
        return plain(text) not in harmless and not _ZERO.fullmatch(text)

    return [row for row in table.rows if table.has(row, index) and matters(table.text(row, index))]
