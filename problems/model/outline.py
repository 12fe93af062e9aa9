"""The order in which a planner lists a project: each summary above what is under it."""

from collections.abc import Iterator

from problems.model.project import Activity, Project, Summary


def in_outline_order(project: Project) -> Iterator[tuple[Activity | Summary, int]]:
    """Every activity and summary, with its outline level from 1."""
    items: dict[str, Activity | Summary] = {a.id: a for a in project.activities}
    position = {id: number for number, id in enumerate(items)}
    for summary in reversed(project.summaries):
        items[summary.id] = summary
        position[summary.id] = min(position[member] for member in summary.members)
    members = {member for summary in project.summaries for member in summary.members}
    roots = sorted(items.keys() - members, key=position.__getitem__, reverse=True)
    ahead = [(id, 1) for id in roots]
    while ahead:
        id, level = ahead.pop()
        item = items[id]
        yield item, level
        if isinstance(item, Summary):
            ahead += [(member, level + 1) for member in reversed(item.members)]
