"""The profit paper's three methods beside its own figures and Skerry's default."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.papers.driving import checked_value, searched
from islands.registry import default_mix
from problems.generators import generate
from problems.model.orders import Orders
from problems.model.problem import presolve

PUBLISHED = ("separator-ga", "swap-anneal", "swap-tabu")
DEFAULT_SCHEDULES = 30_000
_MORE_THAN_ANY_RUN = 2_000_000  # 1,000 iterations of 1,000 neighbours


class Figure(NamedTuple):
    """Means over instances."""

    profit: float
    jobs: float
    schedules: float = 0

    @property
    def value(self) -> float:
        return 0.7 * self.profit + 0.3 * self.jobs


# The means of the 20 rows of the paper's table 4, and row 30 of its table 5.
PAPER_SMALL = dict(
    zip(PUBLISHED, (Figure(526.65, 47.55), Figure(526.7, 47.75), Figure(527.35, 47.7)), strict=True)
)
PAPER_LARGE = dict(
    zip(PUBLISHED, (Figure(4451, 318), Figure(4385, 319), Figure(4573, 337)), strict=True)
)


def section(data: Path) -> str:
    """The paper's instances are not public, so these are generated and `data` is not read."""
    small = [
        generate("profit", 50, kind=kind, seed=seed) for kind in "1234" for seed in range(1, 6)
    ]
    large = [generate("profit", 500, seed=seed) for seed in (1, 2, 3)]
    return "\n\n".join(
        [
            "## Profit on parallel machines",
            "The instances come from `skerry generate`. Each published method "
            "has the paper's parameters and stopping rule. The default is one "
            f"island of the default mix's first method, for {DEFAULT_SCHEDULES:,} schedules. "
            "The value is 0.7 times the profit plus 0.3 times the jobs done.",
            "### 50 jobs on 5 machines",
            "Means over five instances of each of the four classes. The published methods get the "
            "best of ten runs, as in the paper. By its count of wins rather than by mean value, "
            "the paper ranks annealing first, then tabu search, then the GA.",
            comparison(small, PAPER_SMALL, runs=10),
            "### 500 jobs on 50 machines",
            "The paper has one instance and does not give its class. Ours are three of class 1, "
            "with one run each.",
            comparison(large, PAPER_LARGE, runs=1),
        ]
    )


def comparison(instances: Sequence[Orders], paper: dict[str, Figure], runs: int) -> str:
    ours = {
        name: _mean(instances, name, runs * _MORE_THAN_ANY_RUN, runs=runs, constructions=False)
        for name in PUBLISHED
    }
    default = _mean(instances, default_mix(instances[0])[0], DEFAULT_SCHEDULES)
    bound = fmean(presolve(orders).bound or 0 for orders in instances)
    lines = [
        "| Method | Paper: profit | jobs | value | Ours: profit | jobs | value | below the bound "
        "| schedules |",
        "|---|" + "--:|" * 8,
    ]
    for name, figure in (*ours.items(), ("default", default)):
        label, theirs = (f"`{name}`", _cells(paper[name])) if name in paper else (name, " | | ")
        lines.append(
            f"| {label} | {theirs} | {_cells(figure)} | {1 - figure.value / bound:.2%} "
            f"| {figure.schedules:,.0f} |"
        )
    return "\n".join([*lines, "", _verdict(paper, ours)])


def _mean(instances: Sequence[Orders], name: str, schedules: int, **settings: int) -> Figure:
    figures = [_run(orders, name, schedules, settings) for orders in instances]
    return Figure(*map(fmean, zip(*figures, strict=True)))


def _run(orders: Orders, name: str, schedules: int, settings: dict[str, int]) -> Figure:
    island = searched(orders, name, schedules, **settings)
    checked_value(orders, island)
    done = {row.id for row in island.elites(1)[0].rows(orders)}
    profit = sum(job.profit for job in orders.jobs if job.id in done)
    return Figure(profit, len(done), island.stats().schedules)


def _cells(figure: Figure) -> str:
    return f"{figure.profit:,.1f} | {figure.jobs:.1f} | {figure.value:,.1f}"


def _verdict(paper: dict[str, Figure], ours: dict[str, Figure]) -> str:
    theirs, mine = (
        ", ".join(f"`{name}`" for name in sorted(PUBLISHED, key=lambda name: -figures[name].value))
        for figures in (paper, ours)
    )
    level = fmean(f.value for f in ours.values()) / fmean(f.value for f in paper.values()) - 1
    return (
        f"By value, the paper ranks {theirs}, and our runs rank {mine}. Our values are "
        f"{abs(level):.1%} {'above' if level > 0 else 'below'} the paper's on average."
    )
