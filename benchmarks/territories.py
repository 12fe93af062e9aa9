"""What more `windows` islands gain on large projects, each with the same budget of its own."""

from statistics import fmean

import skerry
from benchmarks.common import arguments, table
from benchmarks.migration import value_on_threads
from problems.generators import generate

PLACEMENTS = 75_000_000  # about 2.5 s of one core
SEEDS = 2
# Islands, their topology, and how many times the budget each has.
SETUPS = [
    (1, "none", 1),
    (2, "band", 1),
    (8, "ring", 1),
    (8, "band", 1),
    (1, "none", 8),
]


def mean_makespan(project: skerry.Project, islands: int, topology: str, budgets: int) -> str:
    schedules = islands * budgets * PLACEMENTS // len(project.activities)
    chosen = {"method": ["windows"], "islands": islands, "topology": topology}
    values = [
        value_on_threads(project, schedules=schedules, seed=seed, **chosen) for seed in range(SEEDS)
    ]
    return f"{fmean(values):g}"


if __name__ == "__main__":
    data = arguments(__doc__).parse_args().data
    projects = [
        skerry.read(data / "mplib" / "MPLIB1_Set3_100.rcmp"),
        generate("makespan", 4_000, seed=7),
        skerry.read(data / "makespan" / "makespan_10000.json"),
    ]
    rows = [[*setup, *(mean_makespan(one, *setup) for one in projects)] for setup in SETUPS]
    print(table(["Islands", "Topology", "Budgets each", *(one.name for one in projects)], rows))
