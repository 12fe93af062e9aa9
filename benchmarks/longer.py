"""Whether more time keeps paying: searches of 10 s, 1 min and 10 min, on one island each.

The instances are searched side by side, one to a core.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import skerry
from benchmarks.common import arguments, generated, library, table
from benchmarks.hunt import keep_if_record

# Seconds, and the seeds that a search of that length is given.
BUDGETS = {10: 3, 60: 1, 600: 1}


def row(data: Path, name: str) -> list[object]:
    known = [one for part in ("j120", "rg300", "rg300_report") for one in library(data, part)]
    instance = next(one for one in known + generated(data, "makespan") if one.name == name)

    def makespan(seconds: float, seed: int) -> float:
        result = skerry.solve(instance.path, time=seconds, islands=1, seed=seed)
        print(result, file=sys.stderr)
        keep_if_record(instance, result)
        return result.value

    means = [
        fmean(makespan(seconds, seed) for seed in range(seeds))
        for seconds, seeds in BUDGETS.items()
    ]
    return [name, f"{instance.best:g}", *(f"{round(mean, 1):g}" for mean in means)]


if __name__ == "__main__":
    parser = arguments(__doc__)
    parser.add_argument("--instances", default="j12051_7,RG300_98")
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.cores) as pool:
        rows = list(pool.map(partial(row, options.data), options.instances.split(",")))
    print(table(["Instance", "Best known", "10 s", "1 min", "10 min"], rows))
