"""The rules and the value of a schedule of orders."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from problems.checker.verdict import Verdict
from problems.model.orders import Job, Machine, Orders
from problems.model.rows import Row

# An exact fit is on time, though 21 / 0.7 is above 30 in floating point.
ABSOLUTE_TOLERANCE = 1e-9
RELATIVE_TOLERANCE = 1e-13


def check_orders(orders: Orders, schedule: Sequence[Row]) -> Verdict:
    jobs = {job.id: job for job in orders.jobs}
    machines = {machine.name: machine for machine in orders.machines}
    counts = Counter(row.id for row in schedule)
    broken = [f"job {id!r} is scheduled {n} times" for id, n in counts.items() if n > 1]
    lanes: dict[str, list[Row]] = {name: [] for name in machines}
    for row in schedule:
        if row.id not in jobs:
            broken.append(f"there is no job {row.id!r}")
        elif row.machine is None or row.machine not in machines:
            broken.append(f"job {row.id!r} is on the unknown machine {row.machine!r}")
        else:
            broken += _broken_window(jobs[row.id], machines[row.machine], row)
            lanes[row.machine].append(row)
    for name, lane in lanes.items():
        broken += _overlaps(name, lane)
    profits = [job.profit for job in orders.jobs if job.id in counts]
    value = orders.weights.profit * math.fsum(profits) + orders.weights.count * len(profits)
    return Verdict(value, broken, declined=[id for id in jobs if id not in counts])


def _not_after(first: float, second: float) -> bool:
    return first <= second + ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * abs(second)


def _broken_window(job: Job, machine: Machine, row: Row) -> Iterator[str]:
    finish = row.start + job.work / machine.speed
    if not (_not_after(finish, row.finish) and _not_after(row.finish, finish)):
        yield (
            f"job {job.id!r} runs from {row.start:.13g} to {row.finish:.13g}, "
            f"but takes {job.work / machine.speed:.13g} on machine {machine.name!r}"
        )
    if not _not_after(job.release, row.start):
        yield f"job {job.id!r} starts at {row.start:.13g}, before its release at {job.release:.13g}"
    if not _not_after(finish, job.due):
        yield f"job {job.id!r} finishes at {finish:.13g}, after it is due at {job.due:.13g}"


def _overlaps(machine: str, lane: list[Row]) -> Iterator[str]:
    last: Row | None = None
    for row in sorted(lane, key=lambda row: (row.start, row.finish)):
        if last and not _not_after(min(last.finish, row.finish), row.start):
            yield f"jobs {last.id!r} and {row.id!r} overlap on machine {machine!r}"
        if last is None or row.finish > last.finish:
            last = row
