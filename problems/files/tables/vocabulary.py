# ruff: noqa: RUF001
"""The headings and words of planners' tables, in English. `languages` translates them.

Each column has its names in order of preference. The first is the one that messages use.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from problems.files.tables.languages import ENGLISH, GLOSSARIES, Terms, plain, spellings

Vocabulary = Mapping[str, Sequence[str]]

_RELEASE = ("Release", "Release Date", "Release Time", "Not Before", "Start No Earlier Than")
_TASK_ID = ("Task ID", "Activity ID")
_ID = ("ID", *_TASK_ID, "No", "Number", "#")
_RESOURCE = ("Resource Name", "Name", "Resource", "Resource Names")
_CAPACITY = ("Max. Units", "Capacity", "Maximum Units")

TASK_COLUMNS: Vocabulary = {
    "id": _ID,
    "name": ("Task Name", "Name", "Activity Name", "Task", "Activity"),
    "duration": (
        *("Duration", "Original Duration", "Planned Duration", "Estimated Duration"),
        *("At Completion Duration", "Activity Duration", "Task Duration", "Activity Time"),
    ),
    "after": (
        *("Predecessors", "Predecessor", "After", "Depends On", "Dependencies"),
        *("Immediate Predecessors", "Immediate Predecessor"),
    ),
    "successors": ("Successors", "Successor"),
    "uses": ("Resource Names", "Resource Name", "Resources", "Resource"),
    "level": ("Outline Level",),
    "release": _RELEASE,
    "constraint": ("Constraint Type", "Primary Constraint"),
    "constraint_date": ("Constraint Date", "Primary Constraint Date"),
    "cash": ("Cash", "Cash Flow", "Cash Flows"),
    "cash_at_start": ("Cash at Start",),
    "cash_per_period": ("Cash per Period",),
    "cash_at_finish": ("Cash at Finish",),
}
# These give way to a resource of the same name, and are carried through to the output.
MORE_TASK_COLUMNS: Vocabulary = {
    "duration": ("Time", "Estimated Time", "Expected Time", "Normal Time", "Days", "Weeks"),
    "after": ("Preceding Activities", "Preceding Activity", "Preceded By", "Prerequisites"),
    "after_details": ("Predecessor Details",),
    "successors": ("Immediate Successors",),
    "successors_details": ("Successor Details",),
    "uses": ("Assigned To", "Assignee", "Assignees", "Assigned Resources"),
    "loads": ("Assignments",),
    "mode": ("Mode",),
    "outline_number": ("Outline Number", "WBS"),
    "milestone": ("Milestone",),
    "type": ("Activity Type",),
    "active": ("Active",),
    "scheduling": ("Task Mode",),
    "start": ("Start", "Start Date", "Begin Date"),
    "finish": ("Finish", "Finish Date", "End", "End Date"),
    "complete": (
        *("% Complete", "Percent Complete", "Duration % Complete", "Activity % Complete"),
        *("% Completed", "% Done", "Completion", "Progress", "% Work Complete"),
        "Physical % Complete",
    ),
    "status": ("Activity Status", "Status"),
    "remaining": ("Remaining Duration",),
    "actual_duration": ("Actual Duration",),
    "actual_start": ("Actual Start",),
    "actual_finish": ("Actual Finish",),
    "second_constraint": ("Secondary Constraint",),
    "second_constraint_date": ("Secondary Constraint Date",),
}
# The output has these in its own columns, or they are of no use there.
TASK_LIMIT_COLUMNS: Vocabulary = {
    "due": ("Due", "Due Date", "Deadline", "Finish No Later Than"),
    "deadline": ("Finish By", "Hard Deadline"),
    "fixed_start": ("Fixed Start", "Must Start On"),
    "fixed_finish": ("Fixed Finish", "Must Finish On"),
    "leave": ("Days Off",),
}
WEIGHT_COLUMN: Vocabulary = {"weight": ("Weight",)}
RESOURCE_COLUMNS: Vocabulary = {
    "name": _RESOURCE,
    "capacity": (*_CAPACITY, "Max Units/Time", "Units", "Available"),
    "type": ("Type", "Resource Type"),
    "norm": ("Norm",),
    "price": ("Price",),
    "over_price": ("Over Price",),
    "storable": ("Storable",),
}
MORE_RESOURCE_COLUMNS: Vocabulary = {
    "id": ("Resource ID", "ID"),
    "total": ("Total",),
    "stock_limit": ("Stock Limit",),
    "from": ("Available From",),
    "to": ("Available To", "Available Until"),
    "leave": ("Leave", "Days Off", "Vacation"),
    "rate": ("Standard Rate", "Std. Rate", "Price/Unit", "Rate"),
    "over_rate": ("Overtime Rate", "Ovt. Rate"),
    "role": ("Default Role",),
}
LINK_COLUMNS: Vocabulary = {
    "after": ("Predecessor", "Predecessor ID", "Predecessors"),
    "task": ("Successor", "Successor ID", *_TASK_ID, "Task", "Activity", "Task Name", "ID"),
    "type": ("Link Type", "Relationship Type", "Type"),
    "lag": ("Lag",),
    "max_lag": ("Max Lag", "Maximum Lag"),
}
ASSIGNMENT_COLUMNS: Vocabulary = {
    "task_id": _TASK_ID,
    "task": ("Task Name", "Activity Name", "Task", "Activity"),
    "resource_id": ("Resource ID",),
    "resource": ("Resource Name", "Resource"),
    "type": ("Resource Type",),
    "units": ("Units", "Assignment Units", "Budgeted Units/Time", "Planned Units/Time", "Amount"),
    "work": ("Work", "Budgeted Units", "Planned Units"),
    "complete": ("% Work Complete", "% Complete"),
}
LEAVE_COLUMNS: Vocabulary = {
    "name": _RESOURCE,
    "from": ("From", "Start", "Start Date", "Date"),
    "to": ("To", "Until", "Finish", "End", "End Date"),
}
JOB_COLUMNS: Vocabulary = {
    "id": (*_ID, "Job ID", "Order ID"),
    "name": ("Name", "Job Name", "Task Name", "Job", "Order"),
    "work": ("Work", "Duration"),
    "release": _RELEASE,
    "due": ("Due", "Due Date", "Deadline"),
    "profit": ("Profit",),
}
MACHINE_COLUMNS: Vocabulary = {
    "name": ("Machine Name", "Name", "Machine", "ID"),
    "speed": ("Speed",),
}
# Skerry's own headings. In lower case they have no translations, which would mistake a carried
# `Anfang` for the start.
SCHEDULE_COLUMNS: Vocabulary = {
    "id": ("id", "task_id", "activity_id", "job_id"),
    "start": ("start",),
    "finish": ("finish", "end"),
    "start_date": ("start_date",),
    "finish_date": ("finish_date",),
    "machine": ("machine",),
    "summary": ("summary",),
}
MODE_COLUMN: Vocabulary = {"mode": ("mode",)}
ALL_NAMES = [
    name
    for vocabulary in (
        *(TASK_COLUMNS, MORE_TASK_COLUMNS, TASK_LIMIT_COLUMNS, WEIGHT_COLUMN, RESOURCE_COLUMNS),
        *(MORE_RESOURCE_COLUMNS, LINK_COLUMNS, ASSIGNMENT_COLUMNS, LEAVE_COLUMNS, JOB_COLUMNS),
        *(MACHINE_COLUMNS, SCHEDULE_COLUMNS),
    )
    for names in vocabulary.values()
    for name in names
]


def stems(*parts: str) -> tuple[str, ...]:
    """Parts of headings or titles, in every language."""
    return tuple(map(plain, spellings(*parts)))


class SideTable(NamedTuple):
    """A kind of table that goes with the main one, and how it is recognised.

    Args:
        columns: Its vocabulary.
        titles: Parts of the titles that such a sheet has.
        signs: Its header has a name from each of these groups.
        foreign: Names that its header has not, unless the title vouches for the sheet.
        needs_title: Whether the header alone is too little to go by.
    """

    columns: Vocabulary
    titles: tuple[str, ...]
    signs: Sequence[Sequence[str]]
    foreign: Sequence[str] = ()
    needs_title: bool = False


def _names(vocabulary: Vocabulary, *keys: str) -> list[str]:
    return [name for key in keys for name in vocabulary[key]]


_RESOURCE_TERMS = _names(RESOURCE_COLUMNS, *list(RESOURCE_COLUMNS)[1:])
RESOURCES = SideTable(
    RESOURCE_COLUMNS,
    (*stems("resource"), "rsrc"),
    [_RESOURCE, [*_RESOURCE_TERMS, "Standard Rate", "Default Role"]],
    TASK_COLUMNS["duration"],
)
LINKS = SideTable(
    LINK_COLUMNS,
    (*stems("predecess", "depend"), "links", "relationship", "precedence", "taskpred"),
    list(LINK_COLUMNS.values())[:2],
    TASK_COLUMNS["duration"],
)
ASSIGNMENTS = SideTable(
    ASSIGNMENT_COLUMNS,
    (*stems("assign"), "allocation", "taskrsrc"),
    [
        _names(ASSIGNMENT_COLUMNS, "task_id", "task"),
        _names(ASSIGNMENT_COLUMNS, "resource_id", "resource"),
    ],
    (*TASK_COLUMNS["duration"], *_CAPACITY),
)
LEAVE = SideTable(
    LEAVE_COLUMNS,
    stems("Leave", "vacation", "absence", "days off", "time off"),
    list(LEAVE_COLUMNS.values())[:2],
    needs_title=True,
)
MACHINES = SideTable(MACHINE_COLUMNS, ("machine",), list(MACHINE_COLUMNS.values()))

# P6 puts its own names of the fields above the headings, which are in the user's language.
P6_FIELDS = {
    "task_code": "Activity ID",
    "task_name": "Activity Name",
    "task_type": "Activity Type",
    "status_code": "Activity Status",
    "target_drtn_hr_cnt": "Original Duration",
    "remain_drtn_hr_cnt": "Remaining Duration",
    "act_drtn_hr_cnt": "Actual Duration",
    "total_drtn_hr_cnt": "At Completion Duration",
    "start_date": "Start",
    "end_date": "Finish",
    "act_start_date": "Actual Start",
    "act_end_date": "Actual Finish",
    "cstr_type": "Primary Constraint",
    "cstr_date": "Primary Constraint Date",
    "cstr_type2": "Secondary Constraint",
    "cstr_date2": "Secondary Constraint Date",
    "pred_list": "Predecessors",
    "succ_list": "Successors",
    "pred_details": "Predecessor Details",
    "succ_details": "Successor Details",
    "resource_list": "Resources",
    "task_id": "Activity ID",
    "pred_task_id": "Predecessor",
    "pred_type": "Relationship Type",
    "lag_hr_cnt": "Lag",
    "rsrc_id": "Resource ID",
    "rsrc_short_name": "Resource ID",
    "rsrc_name": "Resource Name",
    "rsrc_type": "Resource Type",
    "target_qty": "Budgeted Units",
    "target_qty_per_hr": "Budgeted Units/Time",
}

LINK_TYPES = Terms("FS", "SS", "FF", "SF")
TRUTHS = Terms("yes", "no")
TOTALS = Terms("Total")
NOT_WORK = Terms("Material", "Cost")
TIME_UNITS = Terms("minutes", "hours", "days", "weeks", "months").meanings
ELAPSED_UNITS = {
    plain(form.format(word)): unit
    for language, glossary in GLOSSARIES.items()
    for form in glossary["elapsed {}"]
    for unit in set(TIME_UNITS.values())
    for word in (*spellings(unit, language=ENGLISH), *spellings(unit, language=language))
}
NOTHING = {"", "-", "–", "—", "na", "n/a", "#n/a", "none", "null", "nan", "нд"}
UNLIMITED = {"unlimited", "no limit", "inf"}

_TIMED = stems("Duration", "Work", "Lag", "Due", "Due Date", "Deadline", *_RELEASE)
_UNIT_IN_HEADING = re.compile(
    r"[(\[,_ ](?:(?:in|en|em|working) )*([^\W_]{1,9})\.?(?:/\w{1,5})?([)\]]?)$", re.IGNORECASE
)


def heading_unit(heading: str) -> str | None:
    """The unit of time in a heading such as `Duration (hours)`, or the first in `(h/d)`."""
    match = _UNIT_IN_HEADING.search(heading)
    if not match:
        return None
    word, is_bracketed = plain(match[1]), bool(match[2])
    # `Predecessor(s)` and `Resource D` have no unit, but `duration_d` has.
    is_label = len(word) == 1 and not is_bracketed and plain(heading[: match.start()]) not in _TIMED
    return None if word == "s" or is_label else TIME_UNITS.get(word)


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """What a heading is looked up by."""
    return plain(_UNIT_IN_HEADING.sub("", heading) if heading_unit(heading) else heading)
