"""What grows with the size of a problem.

`methods`: the npv, cost and profit methods on ten times the size of their largest reference
instances. One island of each default method searches a generated instance under the profiler.

`overhead`: what a whole call of `skerry.solve` takes beyond its search, on very large projects.
"""

import cProfile
import pstats
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import skerry
from benchmarks.common import table
from cluster.island.pace import Pace
from islands.protocol import Island, Setup, Slice
from islands.registry import default_mix, find_method
from problems.generators import generate
from problems.model.problem import Problem, presolve

KINDS = (
    ("npv", "mixed", 120),
    ("npv", "crews", 120),
    ("cost", "surcharge", 120),
    ("cost", "discount", 120),
    ("profit", None, 500),
)
GROWTH = 10
SLICE_SECONDS = 0.04


class Run(NamedTuple):
    microseconds_each: float
    percent_from_bound: float | None
    busiest: str


def search(island: Island, seconds: float) -> None:
    pace, began = Pace(SLICE_SECONDS), time.perf_counter()
    while (now := time.perf_counter() - began) < seconds:
        size, expected = pace.plan(seconds - now, float("inf"))
        island.advance(Slice(size, now / seconds, (now + expected) / seconds))
        pace.learn(size, time.perf_counter() - began - now)


def profile(problem: Problem, name: str, seconds: float) -> Run:
    method = find_method(problem.objective, name)
    search(method(problem, Setup(0, seconds=0.2)), 0.2)  # loads the kernels
    island, profiler = method(problem, Setup(1, seconds=seconds)), cProfile.Profile()
    profiler.runcall(search, island, seconds)
    totals = pstats.Stats(profiler).get_stats_profile()
    function, spent = max(totals.func_profiles.items(), key=lambda item: item[1].tottime)
    best, bound = island.elites(1)[0], presolve(problem).bound
    return Run(
        1e6 * totals.total_tt / island.stats().schedules,
        100 * abs(best.value / bound - 1) if best.feasible and bound else None,
        f"`{function}` {spent.tottime / totals.total_tt:.0%}",
    )


def method_rows(seconds: float) -> Iterator[list[object]]:
    for objective, kind, size in KINDS:
        problems = [generate(objective, size * times, kind=kind) for times in (1, GROWTH)]
        for name in dict.fromkeys(default_mix(problems[1])):
            small, large = (profile(problem, name, seconds) for problem in problems)
            gaps = (run.percent_from_bound for run in (small, large))
            yield [
                f"{objective}{f', {kind}' if kind else ''}, {size} → {size * GROWTH:,}",
                f"`{name}`",
                f"{small.microseconds_each:,.1f} → {large.microseconds_each:,.0f}",
                " → ".join("none" if gap is None else f"{gap:.1f}" for gap in gaps),
                large.busiest,
            ]


def overhead_row(activities: int, seconds: float) -> list[str]:
    project = generate("makespan", activities)
    skerry.solve(project, schedules=100, islands=1)  # compiles what a project of this size needs
    project = generate("makespan", activities, seed=1)
    marks = [time.perf_counter()]
    result = skerry.solve(project, time=seconds, islands=1)
    marks.append(time.perf_counter())
    result.table()
    marks.append(time.perf_counter())
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
    marks.append(time.perf_counter())
    call, *others = (later - earlier for earlier, later in pairwise(marks))
    return [f"{activities:,}", *(f"{spent:.1f}" for spent in (call, call - seconds, *others))]


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="?", choices=["methods", "overhead"], default="methods")
    parser.add_argument("--seconds", type=float, help="of each search; 3, or 5 for `overhead`")
    parser.add_argument("--activities", type=int, nargs="+", default=[10_000, 100_000])
    options = parser.parse_args()
    if options.what == "methods":
        headings = ["Size", "Method", "µs a schedule", "% from the bound", "Most time in"]
        print(table(headings, method_rows(options.seconds or 3)))
    else:
        headings = ["Activities", "Whole call, s", "Overhead, s", "`table()`, s", "`save()`, s"]
        rows = [overhead_row(count, options.seconds or 5) for count in options.activities]
        print(table(headings, rows))
