"""Skerry and CP-SAT in turn on the same two cores: a table, and a plot of gap against time."""

import math
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import skerry
from benchmarks.common import Instance, arguments, generated, library, table
from benchmarks.hunt import keep_if_record
from islands.exact.standalone import solve_exactly
from islands.registry import default_mix

WORKERS = (2, 8)
FEW = 10  # CP-SAT is given the whole of a sample no larger than this
# The better of CP-SAT and CP Optimizer after 900 s, as published with PyJobShop's experiments.
MPLIB_PUBLISHED = {"1": 544, "10": 811, "100": 2184, "1358": 1716}

Trace = list[tuple[float, float]]  # seconds, and the best value by then


class Sample(NamedTuple):
    title: str
    instances: Sequence[Instance]
    seconds: float


class Comparison(NamedTuple):
    """Skerry on every instance, and both solvers on those that CP-SAT was given."""

    sample: Sample
    everywhere: list[Trace]
    ours: list[Trace]
    theirs: list[Trace]
    workers: int


def samples(data: Path) -> dict[str, Sample]:
    first_of_class = [one for one in library(data, "j120") if one.name.endswith("_1")]
    mplib = [
        Instance(data / "mplib" / f"MPLIB1_Set3_{number}.rcmp", best)
        for number, best in MPLIB_PUBLISHED.items()
    ]
    return {
        "j120": Sample("j120, first file of each class", first_of_class, 10),
        "rg300": Sample("RG300", library(data, "rg300_report"), 10),
        "mplib": Sample("MPLIB", mplib, 60),
        "large": Sample("makespan_1000", generated(data, "makespan"), 10),
    }


def run_skerry(instance: Instance, seconds: float) -> Trace:
    """Two islands of the default methods, which are named so that CP-SAT gets no head start."""
    problem, trace = instance.problem(), Trace()

    def note(progress: skerry.Progress) -> None:
        if progress.best is not None:
            trace.append((min(progress.seconds, seconds), progress.best))

    method = ",".join(default_mix(problem))
    result = skerry.solve(problem, time=seconds, islands=2, seed=1, method=method, progress=note)
    print(f"Skerry {result} (best known {instance.best})", file=sys.stderr)
    keep_if_record(instance, result)
    return [] if result.value is None else [*trace, (min(result.seconds, seconds), result.value)]


def run_cp_sat(instance: Instance, seconds: float, workers: int) -> Trace:
    found = solve_exactly(instance.problem(), seconds, workers).improvements
    print(f"CP-SAT, {workers} workers, {instance.name}: {found[-1:]}", file=sys.stderr)
    return [(min(time, seconds), value) for time, value in found]


def gaps(instance: Instance, trace: Trace) -> Trace:
    """The trace in percent above the best known."""
    return [(time, instance.percent_above(value)) for time, value in trace]


def gap_at(traces: Sequence[Trace], seconds: float = math.inf) -> float:
    """The mean gap, which is infinite until every instance has a schedule."""
    return fmean(min((g for t, g in trace if t <= seconds), default=math.inf) for trace in traces)


def compare(sample: Sample, peer_every: int) -> Comparison:
    with skerry.session():
        ours = [gaps(one, run_skerry(one, sample.seconds)) for one in sample.instances]
    step = peer_every if len(sample.instances) > FEW else 1
    shared = sample.instances[::step]
    theirs = {w: [gaps(one, run_cp_sat(one, sample.seconds, w)) for one in shared] for w in WORKERS}
    workers = min(WORKERS, key=lambda count: gap_at(theirs[count]))
    return Comparison(sample, ours, ours[::step], theirs[workers], workers)


def row(found: Comparison) -> list[object]:
    ends = [(gap_at([a]), gap_at([b])) for a, b in zip(found.ours, found.theirs, strict=True)]
    tally = [sum(a < b for a, b in ends), sum(a == b for a, b in ends), sum(a > b for a, b in ends)]
    theirs = gap_at(found.theirs)
    return [
        found.sample.title,
        f"{found.sample.seconds:g} s",
        f"{gap_at(found.everywhere):.2f}% on {len(found.everywhere)}",
        f"{gap_at(found.ours):.2f}% on {len(found.ours)}",
        f"{theirs:.2f}% ({found.workers} workers)" if theirs < math.inf else "not all solved",
        " / ".join(map(str, tally)),
    ]


def plot(comparisons: Sequence[Comparison], path: Path) -> None:
    figure = Figure(figsize=(3.2 * len(comparisons), 3.2), layout="constrained")
    panels = figure.subplots(1, len(comparisons), squeeze=False)[0]
    for axes, found in zip(panels, comparisons, strict=True):
        times = np.geomspace(0.3, found.sample.seconds, 80)
        for label, traces in (("Skerry", found.ours), ("CP-SAT", found.theirs)):
            axes.plot(times, [gap_at(traces, time) for time in times], label=label)
        axes.set(title=found.sample.title, xscale="log", xlabel="seconds")
        axes.axhline(0, color="grey", linewidth=0.5)
    panels[0].set_ylabel("% above the best known")
    panels[0].legend(frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--samples", default="j120,rg300,mplib,large")
    parser.add_argument("--peer-every", type=int, default=1, help="give CP-SAT each Nth of many")
    parser.add_argument("--plot", type=Path, default=Path("docs/images/gap.png"))
    options = parser.parse_args()
    known = samples(options.data)
    comparisons = [compare(known[name], options.peer_every) for name in options.samples.split(",")]
    headings = ["Instances", "Time", "Skerry, all", "Skerry, shared", "CP-SAT, shared"]
    print(table([*headings, "Won / tied / lost"], map(row, comparisons)))
    plot(comparisons, options.plot)


if __name__ == "__main__":
    main()
