"""The fixed starts that limit the work before them."""

from collections import defaultdict
from collections.abc import Iterable

from problems.model.project import Activity, Project


def fixed_followers(project: Project, leaders: Iterable[Activity]) -> list[Activity]:
    """The fixed activities that wait for the leaders that can move, from the earliest on.

    An activity waits through links, either directly or by way of other work that can move.
    """
    followers: defaultdict[str, list[Activity]] = defaultdict(list)
    for activity in project.activities:
        for link in activity.links:
            followers[link.id].append(activity)
    fixed: dict[str, Activity] = {}
    movable = [leader for leader in leaders if leader.start is None]
    while movable:
        for follower in followers.pop(movable.pop().id, ()):
            if follower.start is None:
                movable.append(follower)
            else:
                fixed[follower.id] = follower
    return sorted(fixed.values(), key=lambda activity: (activity.start, activity.id))
