"""ProGen/max's `.sch`: start-to-start lags, of which the negative ones are maximum lags."""

from problems.files.benchmarks.lines import Line, Lines, Record, build_project, take_capacities
from problems.model.project import Project


def parse_progen_max(text: str, name: str, is_dated: bool = False) -> Project:
    lines = Lines(text.replace("[", " ").replace("]", " "))
    lines.skip_title()
    what = "the numbers of activities and of the three kinds of resources"
    head = lines.take(what)
    # Some sets leave out the kinds that they do not have.
    activities, *kinds = head.counts(min(max(len(head.words), 2), 4), what)
    if any(kinds[2:]):
        head.refuse("doubly constrained resources cannot be read")
    resources = sum(kinds)
    records = [_linked(lines, number) for number in range(activities + 2)]
    for number, record in enumerate(records):
        line = lines.take(f"the duration of activity {number}")
        what = f"the activity, its mode, its duration and {resources} demands"
        record.modes, record.line = [line.numbers(resources + 3, what)[2:]], line.number
        line.require_number("activity", number)
    capacities = take_capacities(lines, resources)
    lines.require_end()
    return build_project(name, records, capacities, totals=sum(kinds[1:]))


def _linked(lines: Lines, number: int) -> Record:
    line = lines.take(f"the successors of activity {number}")
    line.require_number("activity", number)
    what = "the activity, its number of modes and its number of successors"
    _, modes, count = Line(line.number, line.words[:3]).counts(3, what)
    if modes != 1:
        line.refuse(
            f"activity {number} has {modes} modes; lags that depend on modes cannot be read"
        )
    links = line.numbers(3 + 2 * count, f"{what}, {count} successors and their lags")[3:]
    successors = [str(successor) for successor in links[:count]]
    return Record(str(number), [], successors, links_line=line.number, lags=links[count:])
