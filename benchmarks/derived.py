"""Public plain instances with one feature added. An instance's name is the seed."""

from dataclasses import replace
from random import Random

from problems.model.breaks import Break, Change
from problems.model.modes import choice_within_totals
from problems.model.network import build_network
from problems.model.project import Project, Resource

SHARE_DUE = 0.3


def with_changes(project: Project) -> Project:
    """Each capacity falls by 20% to 50% for 3 to 10 periods, after each 5 to 20 full ones."""
    random, horizon = Random(f"changes {project.name}"), _horizon(project)

    def changed(resource: Resource) -> Resource:
        time, changes, full = 0, [], resource.capacity
        while (begin := time + random.randint(5, 20)) < horizon:
            time = begin + random.randint(3, 10)
            changes += [Change(begin, round(full * random.uniform(0.5, 0.8))), Change(time, full)]
        return replace(resource, changes=changes)

    return replace(project, resources=[changed(resource) for resource in project.resources])


def with_leave(project: Project) -> Project:
    """Each resource has breaks of its own, of 2 to 5 periods after each 15 to 40 at work."""
    random, horizon = Random(f"leave {project.name}"), _horizon(project)

    def on_leave(resource: Resource) -> Resource:
        time, breaks = 0, []
        while (begin := time + random.randint(15, 40)) < horizon:
            time = begin + random.randint(2, 5)
            breaks.append(Break(begin, time))
        return replace(resource, breaks=breaks)

    return replace(project, resources=[on_leave(resource) for resource in project.resources])


def with_due_dates(project: Project) -> Project:
    """Some activities are due at 1 to 1.5 times their earliest finish, with a weight of 1 to 5."""
    random, network = Random(f"due {project.name}"), build_network(project)
    finishes = (network.earliest + network.duration).tolist()
    activities = [
        replace(activity, due=round(finish * random.uniform(1, 1.5)), weight=random.randint(1, 5))
        if activity.duration and random.random() < SHARE_DUE
        else activity
        for activity, finish in zip(project.activities, finishes, strict=True)
    ]
    return replace(project, activities=activities, objective="tardiness")


def with_modes_fixed(project: Project) -> Project:
    """The plain project in modes that keep the totals, which then no longer matter."""
    renewable = [resource for resource in project.resources if resource.total is None]
    names = {resource.name for resource in renewable}
    activities = [
        replace(activity, uses={name: n for name, n in activity.uses.items() if name in names})
        for activity in project.in_modes(choice_within_totals(project)).activities
    ]
    return replace(project, activities=activities, resources=renewable)


def _horizon(project: Project) -> int:
    """Well past the end of any good schedule. It does not use the bounds, which may improve."""
    network = build_network(project)
    by_work = (network.duration @ network.demand / network.capacity).max()
    return 3 * max(network.critical_path, int(by_work))
