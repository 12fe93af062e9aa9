"""What islands and migration gain, at an equal total budget of schedules.

The real coordinator runs seeded rounds, with the islands on threads. Their results are those that
Ray would give, and do not depend on the machine.
"""

import sys
from statistics import fmean, stdev
from typing import Any

import skerry
from benchmarks.common import Instance, arguments, library, table
from cluster.backend import InProcess
from cluster.search import Search
from cluster.storage.run_state import RunState
from problems.model.problem import Presolve, Problem
from skerry.options import Options
from skerry.planning import find_methods, plan_settings

HARD_CLASSES = (6, 11, 16, 26, 31, 36, 46, 51, 56, 57)
SETUPS: dict[str, dict[str, Any]] = {
    "1 island": {"islands": 1},
    **{
        f"{count} islands, `{topology}`": {"islands": count, "topology": topology}
        for count in (2, 8, 32)
        for topology in ("none", "ring")
    },
    "8 islands, `full`": {"islands": 8, "topology": "full"},
    "8 islands, `ring`, interval 0.01": {"islands": 8, "migration_interval": 0.01},
    "8 islands, `ring`, 4 migrants": {"islands": 8, "migrants": 4},
    "2 islands, `ring`, `ga,tabu`": {"islands": 2, "method": ["ga", "tabu"]},
}


def value_on_threads(problem: Problem, **chosen: Any) -> float:
    options = Options().updated(chosen)
    state = RunState(plan_settings(problem, options))
    state.resize(options.islands)
    result, error = Search(
        problem=problem,
        state=state,
        presolve=Presolve(),
        methods=find_methods(problem, state.settings, ()),
        open_backend=lambda: InProcess(problem),
    ).run()
    if error:
        raise error
    return result.value


def percent_above(instance: Instance, **chosen: Any) -> float:
    value = value_on_threads(skerry.read(instance.path), **{"method": ["ga"]} | chosen)
    return instance.percent_above(value)


def row(label: str, instances: list[Instance], schedules: int, seeds: int) -> list[str]:
    """The standard error comes from the spread between seeds on each instance."""
    gaps = [
        [
            percent_above(one, schedules=schedules, seed=seed, **SETUPS[label])
            for seed in range(seeds)
        ]
        for one in instances
    ]
    error = (fmean(stdev(runs) ** 2 for runs in gaps) / seeds / len(gaps)) ** 0.5
    print(label, gaps, file=sys.stderr)
    return [label, f"{fmean(map(fmean, gaps)):.2f} ± {error:.2f}"]


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--schedules", type=int, default=400_000)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    names = {f"j120{number}_5" for number in HARD_CLASSES}
    hard = [one for one in library(options.data, "j120") if one.name in names]
    rows = [row(label, hard, options.schedules, options.seeds) for label in SETUPS]
    print(table(["Islands", "% above the best known"], rows))
