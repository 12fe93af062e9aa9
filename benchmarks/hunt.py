"""A hunt for schedules shorter than the best known, on the open j120 and RG300 instances.

Each round searches every instance that is left, then keeps the half that came closest and
doubles the time. A record is kept in `records/` as its start times, in the file's order.
"""

import time
from pathlib import Path

import skerry
from benchmarks.common import Instance, arguments, library

RECORDS = Path(__file__).parent / "records"


def recorded_schedule(project: skerry.Project, file: Path) -> list[skerry.Row]:
    starts = map(int, file.read_text().split())
    return [
        skerry.Row(activity.id, start, start + activity.duration)
        for activity, start in zip(project.activities, starts, strict=True)
    ]


def to_beat(instance: Instance, project: skerry.Project) -> float:
    """Our own record, or else the best known."""
    file = RECORDS / f"{instance.name}.txt"
    if not file.exists():
        return instance.best
    return skerry.check(project, recorded_schedule(project, file)).value


def keep_if_record(instance: Instance, result: skerry.Result) -> bool:
    if instance.open_value is None or result.value >= to_beat(instance, result.problem):
        return False
    RECORDS.mkdir(exist_ok=True)
    starts = " ".join(str(row.start) for row in result.schedule)
    (RECORDS / f"{instance.name}.txt").write_text(f"{starts}\n")
    return True


def attempt(instance: Instance, seconds: float, islands: int) -> float:
    """Search once, and return by how many periods the makespan to beat was missed."""
    result = skerry.solve(instance.path, time=seconds, islands=islands)
    standing = to_beat(instance, result.problem)
    figures = f"{result.value} in {seconds:g} s, against {standing}"
    print(
        f"{instance.name}: {figures}{', a record' * keep_if_record(instance, result)}", flush=True
    )
    return result.value - standing


def hunt(instances: list[Instance], seconds: float, islands: int, minutes: float) -> None:
    end = time.monotonic() + 60 * minutes
    while True:
        missed = {}
        for instance in instances:
            if (left := end - time.monotonic()) <= 0:
                return
            missed[instance] = attempt(instance, min(seconds, left + 1), islands)
        # Of equally close ones, those furthest from their lower bound have the most room.
        instances.sort(key=lambda one: (missed[one], one.lower_bound - one.best))
        instances, seconds = instances[: (len(instances) + 1) // 2], 2 * seconds


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--sets", default="rg300,rg300_report,j120")
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--first-seconds", type=float, default=3)
    parser.add_argument("--least-gap", type=int, default=1, help="periods above the lower bound")
    parser.add_argument("--islands", type=int, default=1)
    options = parser.parse_args()
    still_open = [
        instance
        for name in options.sets.split(",")
        for instance in library(options.data, name)
        if instance.open_value and instance.best - instance.lower_bound >= options.least_gap
    ]
    hunt(still_open, options.first_seconds, options.islands, options.minutes)
