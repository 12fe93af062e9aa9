"""GASPIA's grid of population by generations, on 14 activities with proven optima."""

import csv
from pathlib import Path
from statistics import mean

from benchmarks.papers.driving import checked_value, searched
from islands.protocol import Island, Setup, Slice
from islands.published.gaspia.island import Gaspia
from problems.files.read import read
from problems.model.project import Project

RUNS, DEFAULT_RUNS = 100, 20
# Per cent below the optimum, by cash flows, population and generations: the paper's tables 1 and 2.
PAPER = {
    ("profitable", 100, 50): 1.705,
    ("mixed", 50, 10): 7.358,
    ("mixed", 50, 20): 4.69,
    ("mixed", 50, 50): 2.648,
    ("mixed", 100, 10): 4.243,
    ("mixed", 100, 20): 2.271,
    ("mixed", 100, 50): 1.263,
    ("mixed", 500, 10): 0.946,
    ("mixed", 500, 20): 0.157,
    ("mixed", 500, 50): 0.0,
}


def section(data: Path) -> str:
    with (data / "reference.csv").open() as file:
        proven = {r["instance"]: r["best"] for r in csv.DictReader(file) if r["proven"] == "yes"}
    rows = []
    for (kind, population, generations), published in PAPER.items():
        name = f"npv_14_{kind}"
        project, optimum = read(data / "npv" / f"{name}.json"), float(proven[name])
        assert isinstance(project, Project)
        islands = [_gaspia(project, seed, population, generations) for seed in range(RUNS)]
        schedules = round(mean(island.stats().schedules for island in islands))
        theirs = _gaps(project, islands, optimum)
        islands = [searched(project, "ga", schedules, seed=seed) for seed in range(DEFAULT_RUNS)]
        ours = _gaps(project, islands, optimum)
        rows.append(
            f"| {kind} | {population} | {generations} | {schedules:,} | {published:.2f} "
            f"| {_cell(theirs, RUNS)} | {_cell(ours, DEFAULT_RUNS)} |"
        )
    return "\n".join(
        [
            "## Net present value: `gaspia`",
            "",
            "Mean per cent below the proven optimum of `npv_14_profitable` or `npv_14_mixed`, over "
            f"{RUNS} seeds for `gaspia`, and {DEFAULT_RUNS} for the default `ga` on one island "
            "with as many schedules. In brackets are the runs that found nothing affordable, which "
            "the mean leaves out.",
            "",
            "| Cash flows | Population | Generations | Schedules | Paper | `gaspia` | Default |",
            "|---|--:|--:|--:|--:|--:|--:|",
            *rows,
            "",
        ]
    )


def _gaspia(project: Project, seed: int, population: int, generations: int) -> Island:
    parameters = Gaspia.Parameters(population, generations, constructions=False)
    island = Gaspia(project, Setup(seed, parameters=parameters))
    for _ in range(generations):
        island.advance(Slice(1))  # a generation under way is always completed
    return island


def _gaps(project: Project, islands: list[Island], optimum: float) -> list[float]:
    values = [checked_value(project, island) for island in islands]
    return [100 * (optimum - round(value, 4)) / optimum for value in values if value is not None]


def _cell(gaps: list[float], runs: int) -> str:
    figure = f"{mean(gaps):.2f}" if gaps else "none"
    return figure if len(gaps) == runs else f"{figure} ({runs - len(gaps)})"
