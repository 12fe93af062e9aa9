"""The Patterson format, `.rcp`."""

from problems.files.benchmarks.lines import Lines, build_project, take_capacities, take_record
from problems.model.project import Project


def parse_patterson(text: str, name: str, is_dated: bool = False) -> Project:
    lines = Lines(text)
    lines.skip_title()
    what = "the numbers of activities and of resources"
    activities, resources = lines.take(what).counts(2, what)
    capacities = take_capacities(lines, resources)
    records = [take_record(lines, str(number + 1), resources) for number in range(activities)]
    lines.require_end()
    return build_project(name, records, capacities)
