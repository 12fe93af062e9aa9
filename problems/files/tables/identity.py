"""Which rows of a task table are tasks, and the ids that they go by."""

import re

from problems.files.tables.languages import plain, spellings
from problems.files.tables.links import TaskNames
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table
from problems.files.tables.vocabulary import TASK_COLUMNS

_MODE_HINT = "; if the rows are ways of doing one task, name each in a Mode column"


def task_rows(table: Table) -> dict[str, list[Line]]:
    """The rows of each task by its id. Only a task with modes has several."""
    table.drop_totals()
    table.rows = [row for row in table.rows if not _is_placeholder(table, row)]
    if "id" not in table.columns and (numbered := _by_row_number(table)):
        return numbered
    key = "id" if "id" in table.columns else "name"
    groups = table.grouped(key)
    for id, rows in groups.items():
        if not all(table.text(row, "mode") for row in rows):
            table.refuse_repeats(id, rows, key, _MODE_HINT)
            del rows[1:]
    return groups


def task_names(table: Table, rows: dict[str, Line]) -> TaskNames:
    """Textbooks have both `Activity`, with the letters that links use, and `Name`."""
    headings = set(map(plain, spellings(*TASK_COLUMNS["name"])))
    others = [n for n, heading in table.free_columns() if plain(heading) in headings]
    keys: list[str | int] = ["name", *(others if "id" not in table.columns else ())]
    return TaskNames({id: [table.text(row, key) for key in keys] for id, row in rows.items()})


def _is_placeholder(table: Table, row: Line) -> bool:
    """MS Project numbers its empty rows too, and has a task 0 that stands for the project."""
    id = table.text(row, "id")
    if not id.isdigit() or table.text(row, "name"):
        return False
    is_project = id == table.text(row, "level") == "0" and not table.has(row, "after")
    is_blank = not any(table.has(row, key) for key in ("duration", "after", "uses"))
    is_exported = {"name", "scheduling"} <= table.columns.keys()
    return (is_exported and (is_project or is_blank)) or sum(map(bool, row.cells)) == 1


def _by_row_number(table: Table) -> dict[str, list[Line]] | None:
    """The rows by their numbers, if links give these or if the names cannot be the ids."""
    names = [table.text(row, "name") for row in table.rows]
    cells = {table.text(row, key) for row in table.rows for key in ("after", "successors")}
    entries = {entry.strip() for cell in cells for entry in re.split("[,;]", cell)}
    # A name may begin with a digit too.
    numeric = tuple(name for name in names if name[:1].isdigit())
    is_linked = len(numeric) < len(names) and any(
        entry[:1].isdigit() and not entry.startswith(numeric) for entry in entries
    )
    if not is_linked and (len(set(names)) == len(names) or "mode" in table.columns):
        return None
    first = 0 if table.text(table.rows[0], "level") == "0" else 1
    if is_linked:
        for row, following in zip(table.rows, table.rows[1:], strict=False):
            if following.number > row.number + 1:
                cause = "links give row numbers, and the empty row above may or may not count"
                table.fault(following, None, f"{cause}; delete it, or add an ID column")
                break
    table.notify(f"there is no ID column, so the tasks are numbered from {first} in their order")
    return {str(number): [row] for number, row in enumerate(table.rows, first)}
