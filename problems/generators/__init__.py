"""Seeded instances of any size, each of which has a schedule."""

from random import Random

from problems.errors import InputError, suggestion
from problems.generators.orders import CLASSES, random_orders
from problems.generators.projects import Shape, cost_project, makespan_project, npv_project
from problems.model.problem import Problem
from problems.model.validation import MOST_ITEMS

# The first kind of each objective is its default.
KINDS = {
    "makespan": ("crews",),
    "npv": ("mixed", "profitable", "crews"),
    "cost": ("surcharge", "discount", "mixed"),
    "profit": tuple(CLASSES),
}
_PROJECTS = {"makespan": makespan_project, "npv": npv_project, "cost": cost_project}
_JOBS_FOR_EACH_MACHINE = 10
_MOST_RESOURCES = 1_000
_MOST_SLACK = 100


def generate(
    objective: str,
    size: int,
    *,
    kind: str | None = None,
    seed: int = 1,
    resources: int | None = None,
    slack: float | None = None,
    machines: int | None = None,
) -> Problem:
    """An instance of `size` activities or jobs. The same arguments give the same instance."""
    kind = _known_kind(objective, kind)
    subject = f"{objective} of kind {kind}"
    has_resources = objective == "cost" or kind == "crews"
    _check("size", size, MOST_ITEMS, subject)
    _check("resources", resources, _MOST_RESOURCES, subject, applies=has_resources)
    _check("slack", slack, _MOST_SLACK, subject, applies=objective in ("npv", "cost"))
    _check("machines", machines, MOST_ITEMS, subject, applies=objective == "profit")
    name = f"{objective}_{size}_{kind}_seed{seed}"
    random = Random(name)
    if objective == "profit":
        machines = machines or max(1, size // _JOBS_FOR_EACH_MACHINE)
        name = f"{objective}_{size}_{machines}_{kind}_seed{seed}"
        return random_orders(random, name, size, machines, CLASSES[kind])
    return _PROJECTS[objective](random, Shape(name, kind, size, resources or 4, slack or 1.2))


def _known_kind(objective: str, kind: str | None) -> str:
    if objective not in KINDS:
        raise InputError(
            f"unknown objective {objective!r}{suggestion(objective, KINDS)}; "
            f"the objectives are {', '.join(KINDS)}"
        )
    kinds = KINDS[objective]
    if kind is not None and kind not in kinds:
        raise InputError(
            f"{objective} has no kind {kind!r}{suggestion(kind, kinds)}; "
            f"its kinds are {', '.join(kinds)}"
        )
    return kind or kinds[0]


def _check(name: str, value: float | None, most: int, subject: str, applies: bool = True) -> None:
    if value is None:
        return
    if not applies:
        raise InputError(f"{name} does not apply to {subject}")
    if not 1 <= value <= most:
        raise InputError(f"{name} must be from 1 to {most:,}, not {value}")
