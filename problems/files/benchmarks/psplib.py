"""PSPLIB's single-mode format, `.sm`."""

from problems.files.benchmarks.lines import Line, Lines, Record, build_project
from problems.model.project import Project


def parse_psplib(text: str, name: str) -> Project:
    lines = Lines(text)
    jobs = _setting(lines, "jobs(incl", "the number of jobs")[1]
    resources = _setting(lines, "-renewable", "the number of renewable resources")[1]
    other_kinds = [
        _setting(lines, "-nonrenewable", "the number of nonrenewable resources"),
        _setting(lines, "-doubly", "the number of doubly constrained resources"),
    ]
    (information,) = _section(lines, "PROJECT INFORMATION", 1)
    release = information.counts(6, "the project's information")[2]
    links = _section(lines, "PRECEDENCE RELATIONS", jobs)
    successors = [_successors(line, job) for job, line in enumerate(links, 1)]
    for line, count in other_kinds:
        if count:
            line.refuse("nonrenewable and doubly constrained resources are not supported")
    records = []
    for job, line in enumerate(_section(lines, "REQUESTS/DURATIONS", jobs), 1):
        what = f"the job, its mode, its duration and {resources} demands"
        _, _, duration, *demands = line.numbers(resources + 3, what)
        _require_job(line, job)
        places = line.number, links[job - 1].number
        records.append(Record(str(job), duration, demands, successors[job - 1], *places, release))
    capacities = []
    for line in _section(lines, "RESOURCE AVAILABILITIES", min(1, resources)):
        capacities = line.counts(resources, "the capacities")
    if not text.rstrip(" \t").endswith(("*", "\n")):
        # The last capacity may have lost digits.
        lines.take("its closing line of asterisks")
    return build_project(name, records, capacities)


def _find(lines: Lines, beginning: str, what: str) -> Line:
    while True:
        line = lines.take(what)
        if "".join(line.words).casefold().startswith(beginning):
            return line


def _setting(lines: Lines, beginning: str, what: str) -> tuple[Line, int]:
    line = _find(lines, beginning, what)
    value = Line(line.number, " ".join(line.words).partition(":")[2].split()[:1])
    return line, value.counts(1, what)[0]


def _section(lines: Lines, title: str, count: int) -> list[Line]:
    """The `count` lines of numbers under a title and its column headings."""
    _find(lines, title.replace(" ", "").casefold(), f"the section {title}")
    rows: list[Line] = []
    while len(rows) < count:
        line = lines.take(f"the end of the section {title}")
        if line.words[0].startswith("*"):
            line.refuse(f"the section {title} has {len(rows)} rows, but needs {count}")
        if rows or line.words[0][0].isdigit():
            rows.append(line)
    return rows


def _require_job(line: Line, job: int) -> None:
    if line.whole(line.words[0]) != job:
        line.refuse(f"expected job {job}, but found job {line.words[0]}")


def _successors(line: Line, job: int) -> list[str]:
    _require_job(line, job)
    what = "the job, its number of modes and its number of successors"
    _, modes, count = Line(line.number, line.words[:3]).counts(3, what)
    if modes != 1:
        line.refuse(f"job {job} has {modes} modes; multi-mode files are not supported")
    return [str(n) for n in line.numbers(3 + count, f"{what}, and {count} successors")[3:]]
