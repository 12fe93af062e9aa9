"""Columns that would change the schedule, and that Skerry cannot honour."""

import re
from collections.abc import Sequence
from reprlib import repr as brief
from typing import NamedTuple

from problems.files.tables.table import Table
from problems.files.tables.vocabulary import NO, NOTHING, YES, plain

_ZERO = re.compile(r"0+([.,]0*)?[^0-9]*")


class Unsupported(NamedTuple):
    """A value that is not `harmless` is refused or, if the rule is not `fatal`, pointed out."""

    what: str
    headings: Sequence[str]
    harmless: set[str] = NO
    fatal: bool = True


TASK_RULES = (
    Unsupported(
        "progress",
        (
            *("% Complete", "Percent Complete", "% Work Complete", "Physical % Complete"),
            *("Progress", "% Done", "Actual Start", "Actual Finish", "Actual Duration"),
            *("Actual Work", "% завершения", "Фактическое начало", "Фактическое окончание"),
        ),
    ),
    Unsupported("a deadline for one task", ("Deadline", "Due", "Due Date", "Крайний срок")),
    Unsupported("a calendar for one task", ("Task Calendar", "Calendar"), {"standard", *NO}),
    Unsupported("an inactive task", ("Active", "Активная"), YES),
    Unsupported("a lag outside the Predecessors column", ("Lag", "Lead")),
    Unsupported("a link type outside the Predecessors column", ("Link Type",), {"fs"}),
    Unsupported("manual scheduling", ("Task Mode",), {"auto scheduled", "auto"}, fatal=False),
    Unsupported("a levelling delay", ("Leveling Delay", "Levelling Delay"), fatal=False),
)
FLAT_TASK_RULES = (Unsupported("a summary row without an Outline Level column", ("Summary",)),)
JOB_RULES = (
    Unsupported("a link between jobs", ("Predecessors", "Successors")),
    Unsupported("a set-up time", ("Setup", "Setup Time")),
    Unsupported("tying a job to a machine", ("Machine", "Machines"), fatal=False),
)
RESOURCE_RULES = (
    Unsupported("a capacity that varies over time", ("Available From", "Available To")),
    Unsupported(
        "a calendar for one resource", ("Base Calendar", "Calendar"), {"standard"}, fatal=False
    ),
)


def name_unsupported(table: Table, rules: Sequence[Unsupported]) -> None:
    by_heading = {plain(heading): rule for rule in rules for heading in rule.headings}
    for index, heading in table.free_columns():
        if (rule := by_heading.get(plain(heading))) is None:
            continue
        rows = [row for row in table.rows if _matters(table.text(row, index), rule)]
        if not rows:
            continue
        others = f" and {len(rows) - 1} more" if len(rows) > 1 else ""
        cause = f"{rule.what} is not supported ({brief(table.text(rows[0], index))}{others})"
        if rule.fatal:
            remedy = f"to schedule without it, give --ignore-column {heading!r}"
            table.fault(rows[0], index, f"{cause}; {remedy}")
        else:
            table.notify(f"{table.place(rows[0], index)}: {cause}, and is left out")


def _matters(cell: str, rule: Unsupported) -> bool:
    text = cell.casefold()
    if text in NOTHING or text in rule.harmless:
        return False
    return text in NO or not _ZERO.fullmatch(text)
