"""The makespan thesis's j120 figures, beside our runs of its methods and of the default search."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.common import library, table
from benchmarks.papers.driving import checked_value, searched
from problems.files.read import read
from problems.model.network import build_network
from problems.model.project import Project

DEFAULT = "ga"
METHODS = ("alternating-tabu", "dense-ga", "composite-ga", DEFAULT)
BUDGETS = (1_000, 5_000, 50_000)
HARD_CLASSES = (16, 36, 56)
TOLERANCE = 0.5

# Table 6.4: percent above the critical path, for each budget.
THESIS_BY_BUDGET = {"dense-ga": (36.32, 34.76, 32.45), "composite-ga": (36.22, 34.43, 32.31)}
BEST_IN_THESIS = (33.45, 31.51, 30.45)
# Table 6.3: percent above PSPLIB's best schedules, for all classes and then each hard one.
THESIS_BY_CLASS = {"dense-ga": (2.02, 5.74, 5.56, 5.40), "composite-ga": (1.91, 5.28, 5.58, 5.25)}

_WORKERS = 2

Figures = dict[str, tuple[float, ...]]


class Outcome(NamedTuple):
    """One instance, with each method's makespan at each budget."""

    name: str
    critical_path: int
    makespans: Figures


def section(data: Path, files: str = "*.sm") -> str:
    """Run the comparison on the j120 instances that match `files`, and report it in Markdown."""
    folder = data / "psplib" / "j120"
    paths = sorted(folder.glob(files))
    if not paths:
        raise FileNotFoundError(f"{folder} holds no {files}")
    best_known = {
        instance.name: instance.best for instance in library(data, "j120", "best_known.csv")
    }
    with ProcessPoolExecutor(_WORKERS, get_context("spawn")) as workers:
        return report(list(workers.map(_run_instance, paths)), best_known)


def report(outcomes: list[Outcome], best_known: dict[str, int]) -> str:
    by_budget = {
        method: tuple(
            fmean(100 * (one.makespans[method][column] / one.critical_path - 1) for one in outcomes)
            for column in range(len(BUDGETS))
        )
        for method in METHODS
    }
    classes = [[one for one in outcomes if one.name.startswith(f"j120{c}_")] for c in HARD_CLASSES]
    by_class = {
        method: tuple(
            fmean(100 * (one.makespans[method][-1] / best_known[one.name] - 1) for one in group)
            for group in (outcomes, *classes)
        )
        for method in METHODS
    }
    budgets = [f"{budget:,} schedules" for budget in BUDGETS]
    groups = ["all classes", *(f"class {number}" for number in HARD_CLASSES)]
    paragraphs = [
        "## Makespan: Leonov's thesis",
        f"One island and one seed on each of {len(outcomes)} j120 instances, with default "
        "parameters. Every decoder pass counts as a schedule, and every result passed the checker. "
        "The thesis has no figures for `alternating-tabu` alone.",
        "Mean percent above the critical path:",
        _table(budgets, THESIS_BY_BUDGET, by_budget),
        _agreement(budgets, by_budget),
        _ranking(budgets, THESIS_BY_BUDGET, by_budget),
        "The best method that the thesis lists, Proon and Jin's GANS, has "
        f"{' / '.join(f'{figure:.2f}' for figure in BEST_IN_THESIS)}.",
        f"Mean percent above the best known makespan, at {budgets[-1]}:",
        _table(groups, THESIS_BY_CLASS, by_class),
        _ranking(groups, THESIS_BY_CLASS, by_class),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _run_instance(path: Path) -> Outcome:
    project = read(path)
    assert isinstance(project, Project)
    bound = build_network(project).critical_path
    makespans = {
        method: tuple(
            checked_value(project, searched(project, method, budget, bound=bound))
            for budget in BUDGETS
        )
        for method in METHODS
    }
    return Outcome(path.stem, bound, makespans)


def _table(columns: list[str], thesis: Figures, ours: Figures) -> str:
    rows = []
    for method in METHODS:
        label = f"`{method}` (default)" if method == DEFAULT else f"`{method}`"
        for source, figures in (("the thesis", thesis), ("Skerry", ours)):
            if method in figures:
                rows.append([label, source, *(f"{figure:.2f}" for figure in figures[method])])
    return table(["Method", "Run by", *columns], rows)


def _agreement(columns: list[str], ours: Figures) -> str:
    differences = {
        f"`{method}` at {column}": mine - published
        for method, figures in THESIS_BY_BUDGET.items()
        for column, published, mine in zip(columns, figures, ours[method], strict=True)
    }
    worse = [case for case, difference in differences.items() if difference > TOLERANCE]
    verdict = (
        f"More than {TOLERANCE} points worse: {', '.join(worse)}."
        if worse
        else f"None is more than {TOLERANCE} points worse."
    )
    return (
        f"Our runs differ from the thesis's by {min(differences.values()):+.2f} to "
        f"{max(differences.values()):+.2f} points. {verdict}"
    )


def _ranking(columns: list[str], thesis: Figures, ours: Figures) -> str:
    def composite_leads(figures: Figures, column: int) -> bool:
        return figures["composite-ga"][column] < figures["dense-ga"][column]

    differing = [
        label
        for column, label in enumerate(columns)
        if composite_leads(thesis, column) != composite_leads(ours, column)
    ]
    if not differing:
        return "The two genetic algorithms rank as in the thesis."
    return f"The two genetic algorithms do not rank as in the thesis for: {', '.join(differing)}."
