"""Summary rows, and the links to and from them, which apply to all that is under them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from problems.files.tables.links import Tie
from problems.files.tables.notation import Number
from problems.files.tables.sheet import Line
from problems.files.tables.table import Table

DEEPEST_OUTLINE = 100
# Two linked summaries need the product of their sizes in links. Past this many links in all, a
# milestone stands between them instead, which needs only the sum.
MOST_SPREAD_LINKS = 250_000


@dataclass
class Task:
    """A row of the task table, in the user's units. One with `members` is a summary."""

    id: str
    row: Line
    name: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    duration: Number = 0
    release: Number = 0
    ties: list[Tie] = field(default_factory=list)
    uses: dict[str, Number] = field(default_factory=dict)
    members: list[str] = field(default_factory=list)
    # The tasks that are work, at any depth under a summary, and the summaries above a task.
    work: list["Task"] = field(default_factory=list, repr=False)
    above: Sequence[str] = ()


def arrange(tasks: Sequence[Task], table: Table) -> None:
    """Put each task under the nearest row above it that has a lower outline level."""
    open_rows: list[tuple[Number, Task]] = []
    by_id = {task.id: task for task in tasks}
    outlined = any(table.has(task.row, "level") for task in tasks)
    for task in tasks if outlined else ():
        level = table.required(task.row, "level", table.notation.number, 1)
        if level < 0 or level > DEEPEST_OUTLINE or level.denominator != 1:
            cause = f"an outline level must be a whole number from 0 to {DEEPEST_OUTLINE}"
            table.fault(task.row, "level", cause)
            continue
        while open_rows and open_rows[-1][0] >= level:
            open_rows.pop()
        if open_rows:
            open_rows[-1][1].members.append(task.id)
            task.above = [summary.id for _, summary in open_rows]
        open_rows.append((level, task))
    for task in tasks:
        if not task.members:
            for id in task.above:
                by_id[id].work.append(task)


def refuse_inner_links(tasks: Sequence[Task], table: Table) -> None:
    by_id = {task.id: task for task in tasks}
    for task in tasks:
        for tie in task.ties:
            if tie.id in task.above or task.id in by_id[tie.id].above:
                cause = f"the links form a cycle: {task.id!r} is linked to {tie.id!r}"
                table.fault(task.row, "after", f"{cause}, and one is the other's summary")


def spread_over_work(tasks: Sequence[Task], table: Table) -> list[Task]:
    """The tasks that are work, with the links and releases of their summaries as their own."""
    by_id = {task.id: task for task in tasks}
    work = [task for task in tasks if not task.members]
    for task in work:
        task.release = max([task.release, *(by_id[id].release for id in task.above)])
    sizes = [(len(t.work) or 1) * (len(by_id[tie.id].work) or 1) for t in tasks for tie in t.ties]
    if sum(sizes) - len(sizes) > MOST_SPREAD_LINKS:
        milestones = _link_through_milestones(by_id)
        table.notify(f"{len(milestones)} milestones were added for the links of large summaries")
        return work + milestones
    for task in work:
        inherited = (tie for id in task.above for tie in by_id[id].ties)
        task.ties = [
            Tie(leader.id, tie.type, tie.lag)
            for tie in (*task.ties, *inherited)
            for leader in by_id[tie.id].work or [by_id[tie.id]]
        ]
    return work


def _link_through_milestones(by_id: dict[str, Task]) -> list[Task]:
    milestones: dict[tuple[str, str, bool], Task] = {}

    def milestone(summary: Task, end: str, leads: bool) -> Task:
        """One after this `end` of all the work in a summary that `leads`, else before it."""
        if (summary.id, end, leads) not in milestones:
            when = f"{'after' if leads else 'before'} {'starts' if end == 'S' else 'finishes'}"
            id = f"{summary.id} ({when})"
            while id in by_id:
                id += "'"
            added = milestones[summary.id, end, leads] = Task(id, summary.row)
            for task in summary.work:
                if leads:
                    added.ties.append(Tie(task.id, f"{end}S"))
                else:
                    task.ties.append(Tie(id, f"S{end}"))
        return milestones[summary.id, end, leads]

    given = [(task, tie) for task in by_id.values() for tie in task.ties]
    for task in by_id.values():
        task.ties = []
    for task, tie in given:
        leader = by_id[tie.id]
        leader = milestone(leader, tie.type[0], leads=True) if leader.members else leader
        follower = milestone(task, tie.type[1], leads=False) if task.members else task
        follower.ties.append(tie._replace(id=leader.id))
    return list(milestones.values())
