"""MPLIB's `.rcmp`: projects that share resources, read as one with ids `project:activity`."""

from dataclasses import replace
from itertools import groupby

from problems.files.benchmarks.lines import Lines, build_project, take_capacities, take_record
from problems.model.network import build_network
from problems.model.project import Activity, Project


def parse_mplib(text: str, name: str, is_dated: bool = False) -> Project:
    lines = Lines(text)
    lines.skip_title()

    def take_counts(count: int, what: str) -> list[int]:
        return lines.take(what).counts(count, what) if count else []

    (projects,) = take_counts(1, "the number of projects")
    (resources,) = take_counts(1, "the number of resources")
    capacities = take_capacities(lines, resources)
    records = []
    for project in range(1, projects + 1):
        activities, release = take_counts(2, f"the size and the release date of project {project}")
        take_counts(resources, f"the marks of the resources that project {project} uses")
        for number in range(1, activities + 1):
            records.append(take_record(lines, f"{project}:{number}", resources))
            records[-1].release = release
    lines.require_end()
    whole = build_project(name, records, capacities)
    return _with_due_dates(whole) if is_dated else whole


def _with_due_dates(whole: Project) -> Project:
    """Each project is due at its release plus its critical path, so lateness is its delay."""
    network = build_network(whole)
    ids = [activity.id for activity in whole.activities]
    finishes = dict(zip(ids, (network.earliest + network.duration).tolist(), strict=True))
    activities: list[Activity] = []
    for project, group in groupby(whole.activities, lambda one: one.id.partition(":")[0]):
        members = list(group)
        leaders = {link.id for member in members for link in member.links}
        ends = [member.id for member in members if member.id not in leaders]
        if ends != [members[-1].id]:
            members.append(Activity(f"{project}:{len(members) + 1}", 0, after=ends))
        activities += [*members[:-1], replace(members[-1], due=max(finishes[id] for id in ends))]
    return replace(whole, activities=activities)
