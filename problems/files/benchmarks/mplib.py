"""MPLIB's `.rcmp`: projects that share resources, read as one with ids `project:activity`."""

from problems.files.benchmarks.lines import Lines, build_project, take_capacities, take_record
from problems.model.project import Project


def parse_mplib(text: str, name: str) -> Project:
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
    return build_project(name, records, capacities)
