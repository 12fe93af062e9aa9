"""Turns an earlier schedule, perhaps of a problem that has changed since, into a feasible start."""

import math
from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

import numpy as np

from problems.checker import check
from problems.errors import InputError
from problems.model.network import Network, build_network, why_infeasible
from problems.model.orders import Job, Orders
from problems.model.problem import Problem
from problems.model.project import Project
from problems.model.rows import Row
from problems.model.solution import DECLINED, Solution

Lane = list[tuple[float, float]]


def repair(problem: Problem, rows: Sequence[Row]) -> Solution | None:
    """The schedule itself if it is still valid, else one close to it, or None if none is found."""
    entries = problem.jobs if isinstance(problem, Orders) else problem.activities
    earlier = {row.id: row for row in rows if math.isfinite(row.start)}
    if rows and not any(entry.id in earlier for entry in entries):
        raise InputError(f"the schedule to start from shares no id with {problem.name!r}")
    if isinstance(problem, Orders):
        attempts = _order_books(problem, earlier)
    else:
        attempts = _project_plans(problem, earlier)
    for attempt in attempts:
        verdict = check(problem, attempt.rows(problem))
        if verdict.passed and verdict.value is not None:
            value = verdict.value * problem.value_scale
            exact = value if problem.value_scale == 1 else round(value)
            return Solution(exact, attempt.starts, attempt.machines)
    return None


def _project_plans(project: Project, earlier: dict[str, Row]) -> Iterator[Solution]:
    """The earlier starts; then each put off as far as it must be; then only their order kept."""
    network = build_network(project)
    if why_infeasible(project, network):
        return
    wished = [
        round(earlier[activity.id].start * project.periods_per_unit)
        if activity.id in earlier
        else 0
        for activity in project.activities
    ]
    wished = [max(0, min(*pair)) for pair in zip(wished, network.latest.tolist(), strict=True)]
    yield Solution(0, np.array(wished, np.int64))
    if project.objective != "makespan":
        yield Solution(0, _place(network, wished, not_before=wished))
    at_once = [0] * len(wished)
    yield Solution(0, _place(network, wished, not_before=at_once))
    yield Solution(0, _place(network, network.latest.tolist(), not_before=at_once))


def _place(network: Network, priority: list[int], not_before: list[int]) -> np.ndarray:
    """Give each activity, by priority, the first start that its links and the capacities allow."""
    starts = np.maximum(network.earliest, not_before).tolist()
    waiting_for = np.diff(network.predecessors.first).tolist()
    eligible = [(priority[activity], activity) for activity, n in enumerate(waiting_for) if not n]
    heapify(eligible)
    profile = _Profile(network.capacity)
    while eligible:
        _, activity = heappop(eligible)
        duration = int(network.duration[activity])
        starts[activity] = profile.book(starts[activity], duration, network.demand[activity])
        for follower, lag in network.successors.of(activity):
            starts[follower] = max(starts[follower], starts[activity] + lag)
            waiting_for[follower] -= 1
            if not waiting_for[follower]:
                heappush(eligible, (priority[follower], follower))
    return np.array(starts, np.int64)


class _Profile:
    """What is free of each resource, from each of `times` until the next."""

    def __init__(self, capacity: np.ndarray) -> None:
        self.times = [0]
        self.free = [capacity.tolist()]

    def book(self, start: int, duration: int, demand: np.ndarray) -> int:
        """Take `demand` for `duration` at the first time from `start` at which it fits."""
        needs = [(resource, amount) for resource, amount in enumerate(demand.tolist()) if amount]
        if not needs:
            return start
        step = bisect_right(self.times, start) - 1
        while step < len(self.times) and self.times[step] < start + duration:
            if any(self.free[step][resource] < amount for resource, amount in needs):
                start = self.times[step + 1]
            step += 1
        for free in self.free[self._split(start) : self._split(start + duration)]:
            for resource, amount in needs:
                free[resource] -= amount
        return start

    def _split(self, time: int) -> int:
        step = bisect_left(self.times, time)
        if self.times[step : step + 1] != [time]:
            self.times.insert(step, time)
            self.free.insert(step, self.free[step - 1].copy())
        return step


def _order_books(orders: Orders, earlier: dict[str, Row]) -> Iterator[Solution]:
    """The earlier rows if they are still valid; then each job kept on its machine if it fits."""
    numbers = {machine.name: number for number, machine in enumerate(orders.machines)}
    starts = np.zeros(len(orders.jobs))
    machines = np.full(len(orders.jobs), DECLINED, np.int64)
    for index, job in enumerate(orders.jobs):
        row = earlier.get(job.id)
        if row and row.machine in numbers:
            starts[index], machines[index] = row.start, numbers[row.machine]
    yield Solution(0, starts.copy(), machines.copy())

    lanes: list[Lane] = [[] for _ in orders.machines]
    for index in sorted(np.flatnonzero(machines != DECLINED).tolist(), key=starts.item):
        job, number = orders.jobs[index], machines[index]
        start = _book_job(lanes[number], job, job.work / orders.machines[number].speed)
        starts[index], machines[index] = (0, DECLINED) if start is None else (start, number)
    yield Solution(0, starts, machines)


def _book_job(lane: Lane, job: Job, length: float) -> float | None:
    """Put a job in the first gap of a machine that holds it, unless it would be late there."""
    start = float(job.release)
    for begin, end in lane:
        if start + length <= begin:
            break
        start = max(start, end)
    if start + length > job.due:
        return None
    insort(lane, (start, start + length))
    return start
