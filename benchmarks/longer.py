"""Whether more time keeps paying: separate searches of 10 s, 1 min and 10 min."""

import sys
from pathlib import Path
from statistics import fmean

import skerry
from benchmarks.common import arguments, generated, library, table
from benchmarks.hunt import keep_if_record

# Seconds, and the seeds that a search of that length is given.
BUDGETS = {10: 3, 60: 1, 600: 1}


def row(data: Path, name: str, islands: int) -> list[object]:
    known = [*library(data, "j120"), *library(data, "rg300"), *generated(data, "makespan")]
    instance = next(one for one in known if one.name == name)

    def makespan(seconds: float, seed: int) -> float:
        result = skerry.solve(instance.path, time=seconds, islands=islands, seed=seed)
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
    parser.add_argument("--instances", default="j12056_5,j12051_7,RG300_95,makespan_1000")
    parser.add_argument("--islands", type=int, default=1)
    options = parser.parse_args()
    with skerry.session():
        rows = [row(options.data, name, options.islands) for name in options.instances.split(",")]
    print(table(["Instance", "Best known", "10 s", "1 min", "10 min"], rows))
