"""The npv, cost and profit searches on two islands, against the best values of reference.csv."""

import sys
from pathlib import Path
from statistics import fmean

import skerry
from benchmarks.common import Instance, arguments, generated, table

# The reference values are rounded to four decimals.
ROUNDING = 1e-4


def percent_behind(instance: Instance, seconds: float, seed: int) -> float:
    problem = skerry.read(instance.path)
    result = skerry.solve(problem, time=seconds, islands=2, seed=seed)
    print(f"{result} (reference {instance.best:.13g})", file=sys.stderr)
    if result.value is None:
        return float("inf")
    behind = instance.best - result.value if problem.maximise else result.value - instance.best
    return 0.0 if abs(behind) < ROUNDING else 100 * behind / abs(instance.best)


def row(data: Path, objective: str, seconds: float, seed: int) -> list[object]:
    gaps = [percent_behind(instance, seconds, seed) for instance in generated(data, objective)]
    tally = f"{sum(g < 0 for g in gaps)} / {gaps.count(0)} / {sum(g > 0 for g in gaps)}"
    return [objective, len(gaps), f"{fmean(gaps):.3f}%", f"{max(gaps):.3f}%", tally]


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--objectives", default="npv,cost,profit")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with skerry.session():
        names = options.objectives.split(",")
        rows = [row(options.data, name, options.seconds, options.seed) for name in names]
    headings = ["Objective", "Instances", "Mean behind", "Worst", "Better / equal / worse"]
    print(table(headings, rows))
