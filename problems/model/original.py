"""What a project remembers of the plan that it was read from. It never constrains a schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from typing import Any

from problems.model.validation import LARGEST_NUMBER, Inspector

# Activities in these states are no work, and the output shows the dates that the plan gave them.
NO_WORK = ("finished", "inactive", "level of effort")
STATES = (*NO_WORK, "under way", "fixed")


@dataclass(frozen=True, kw_only=True)
class OriginalTask:
    """One activity as the plan had it. Dates are ISO text, with a time of day if it is known.

    Args:
        state: One of `STATES`, or None for work that is free to move.
        start: Where it was, in the user's units of time. It may be negative.
        finish: Likewise.
        start_date: The date of `start`. For work under way it is the actual start.
        finish_date: The date of `finish`.
        not_before: One time is both an evening and the next working morning. A milestone is
            dated by the evening, but never before this.
        opens: The milestone is always dated by the morning.
    """

    state: str | None = None
    start: float | None = None
    finish: float | None = None
    start_date: str | None = None
    finish_date: str | None = None
    not_before: str | None = None
    opens: bool = False


@dataclass(frozen=True, kw_only=True)
class Original:
    """The plan before it was levelled.

    Args:
        tasks: By the id of the activity. Those of which nothing is known are left out.
        status: The status date, in the user's units of time.
        overloaded: The resources that had more unfinished work at some time than they could do.
        still_overloaded: Those that fixed work overloads, so that no schedule relieves them.
        above_max_units: Those with an assignment above their Max Units. It counts as all there is,
            here too, but the planner's program goes on showing it as an overload.
        source: The plan as MS Project XML, compressed and in Base64, for `schedule.xml`.
    """

    tasks: Mapping[str, OriginalTask] = field(default_factory=dict)
    status: float | None = None
    overloaded: Sequence[str] = ()
    still_overloaded: Sequence[str] = ()
    above_max_units: Sequence[str] = ()
    source: str | None = field(default=None, repr=False)


def original_from_document(document: Any) -> Any:
    """The `Original` in a JSON object. What is none is returned as it is, to be refused later."""
    if not _has_fields_of(Original, document):
        return document
    tasks = document.get("tasks", {})
    if isinstance(tasks, dict):
        tasks = {
            id: OriginalTask(**task) if _has_fields_of(OriginalTask, task) else task
            for id, task in tasks.items()
        }
    return Original(**document | {"tasks": tasks})


def parse_moment(text: str) -> date:
    """A `date`, or a `datetime` if the text has a time of day."""
    if len(text) <= len("2027-03-01"):
        return date.fromisoformat(text)
    return datetime.fromisoformat(text).replace(tzinfo=None)


def inspect_original(original: Original | None, inspector: Inspector) -> None:
    if original is None:
        return
    if not isinstance(original, Original) or not isinstance(original.tasks, Mapping):
        inspector.fault("original", "original must be as Skerry wrote it, or be left out")
        return
    item = Inspector("original", ("original",), inspector.faults)
    for key in ("overloaded", "still_overloaded", "above_max_units"):
        item.members(key, getattr(original, key), str)
    if original.status is not None:
        item.real("status", original.status)
    if original.source is not None:
        item.text("source", original.source)
    for id, task in original.tasks.items():
        if not isinstance(task, OriginalTask) or not _is_sound(task):
            item.fault("tasks", f"the task {id!r} must be as Skerry wrote it, or be left out")


def _has_fields_of(kind: type, document: Any) -> bool:
    return isinstance(document, dict) and document.keys() <= {one.name for one in fields(kind)}


def _is_sound(task: OriginalTask) -> bool:
    try:
        for text in (task.start_date, task.finish_date, task.not_before):
            if text is not None:
                parse_moment(text)
        times = [time for time in (task.start, task.finish) if time is not None]
        are_times = len(times) != 1 and all(abs(time) <= LARGEST_NUMBER for time in times)
    except (TypeError, ValueError):
        return False
    return are_times and task.state in (None, *STATES)
