"""Small problems with schedules plain to see, and the events of searches that find them."""

from dataclasses import replace

from problems.checker import check
from problems.model.orders import Job, Machine, Orders
from problems.model.project import Activity, Project, Resource
from problems.model.result import Result
from problems.model.rows import Row
from problems.runtime.events import Finished, IslandStatus, Migration, NewBest, Progress, Started

METHODS = ("ga", "tabu")

# One crew, so the 2 + 3 + 4 periods of work take 9, and more if the last activity waits.
SHED = Project(
    [
        Activity("dig", 2, uses={"crew": 2}, cash=[-10, 0, 5], name="Dig the hole"),
        Activity("pour", 3, uses={"crew": 1}, cash=[-20], after=["dig"]),
        Activity("roof", 4, uses={"crew": 2}, cash=[0, 0, 0, 0, 60], after=["dig"]),
    ],
    [Resource("crew", 2, norm=1, price=5, over_price=8)],
    name="shed",
)
WEEK = Orders(
    [Job("J1", 4, due=4, profit=7), Job("J2", 4, due=2, profit=5), Job("J3", 4, due=4, profit=1)],
    [Machine("slow"), Machine("fast", 2)],
    name="week",
)


def checked(problem, rows, **fields):
    verdict = check(problem, rows)
    assert verdict.passed, verdict.broken
    return Result(
        name=problem.name,
        objective=problem.objective,
        status="feasible",
        value=verdict.value,
        schedule=rows,
        declined=verdict.declined,
        purchases=verdict.purchases,
        problem=problem,
        **fields,
    )


def shed_result(makespan=9, problem=SHED, **fields):
    rows = [Row("dig", 0, 2), Row("pour", 2, 5), Row("roof", makespan - 4, makespan)]
    return checked(problem, rows, **fields)


def week_result():
    return checked(WEEK, [Row("J1", 0, 4, "slow"), Row("J2", 0, 2, "fast")])


def progress(seconds, best, islands=2):
    """Each island makes 1,000 schedules a second, and is worse than the best by its number."""
    statuses = [
        IslandStatus(
            number=number,
            method=METHODS[number % 2],
            best=best + number,
            mean=best + 5.0,
            diversity=1.5,
            schedules=round(1000 * seconds),
            migrants_accepted=int(seconds),
        )
        for number in range(islands)
    ]
    return Progress(
        seconds=seconds,
        seconds_left=max(0, 10 - seconds),
        share_done=min(1, seconds / 10),
        schedules=round(1000 * seconds) * islands,
        best=best,
        bound=8,
        islands=statuses,
    )


def opening(islands=2, problem=SHED):
    """Island 0 finds 14. Island 1 takes it in and finds 12."""
    first, second = (shed_result(makespan, problem, bound=8) for makespan in (14, 12))
    return [
        Started(problem=problem, parameters={"islands": islands, "seed": 1, "target": None}),
        NewBest(seconds=0.5, island=0, method="ga", result=first),
        progress(1, 14, islands),
        Migration(seconds=1.2, source=0, target=1, value=14, accepted=True),
        Migration(seconds=1.3, source=1, target=0, value=15, accepted=False),
        NewBest(seconds=1.5, island=1, method="tabu", result=second, migrant_from=0),
        progress(2, 12, islands),
    ]


def ending(islands=2, problem=SHED, **how):
    """Island 0 finds 9 by itself."""
    best = shed_result(9, problem, bound=8)
    final = replace(best, seconds=4, schedules=4000 * islands, stopped="time limit")
    bests = {number: shed_result(9 + number, problem).schedule for number in range(islands)}
    return [
        NewBest(seconds=2.5, island=0, method="ga", result=best),
        progress(3, 9, islands),
        progress(4, 9, islands),
        Finished(result=final, island_bests=bests, **how),
    ]


def tell(listener, events):
    for event in events:
        listener(event)
    return listener
