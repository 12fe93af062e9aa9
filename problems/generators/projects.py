"""Random projects: durations and demands of 1 to 10, and up to three predecessors each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from problems.generators.witness import finish_within_capacity, finish_within_cash
from problems.model.network import build_network
from problems.model.project import Activity, Project, Resource

_LINK_REACH = 150  # a predecessor is one of this many activities just before
_SHARE_OF_RESOURCES_USED = 0.7
_SHARE_OF_LOSSES = 0.3
_DISCOUNT_RATE = 0.02


class Shape(NamedTuple):
    """`slack` is the deadline over the length of a schedule that is known to exist."""

    name: str
    kind: str
    size: int
    resources: int
    slack: float

    def deadline(self, length: int) -> int:
        return math.ceil(round(length * self.slack, 6))


def makespan_project(random: Random, shape: Shape) -> Project:
    crews = _crews(random, shape)
    return Project(_activities(random, shape.size, crews), crews, name=shape.name)


def tardiness_project(random: Random, shape: Shape) -> Project:
    """Its due dates come with the other features, from a greedy schedule."""
    return replace(makespan_project(random, shape), objective="tardiness")


def npv_project(random: Random, shape: Shape) -> Project:
    """Limited by crews or by a small budget. Only the `profitable` kind has no losses."""
    crews = _crews(random, shape) if shape.kind == "crews" else []
    losses = 0 if shape.kind == "profitable" else _SHARE_OF_LOSSES
    activities = [
        replace(activity, cash=_cash(random, activity.duration, random.random() < losses))
        for activity in _activities(random, shape.size, crews)
    ]
    project = Project(activities, crews, name=shape.name, discount_rate=_DISCOUNT_RATE)
    if crews:
        length = finish_within_capacity(project)
        return replace(project, objective="npv", deadline=shape.deadline(length))
    length, budget = finish_within_cash(project, budget=random.randint(10, 30))
    return replace(project, objective="npv", deadline=shape.deadline(length), budget=[budget])


def cost_project(random: Random, shape: Shape) -> Project:
    """Each norm is the resource's mean use. The `mixed` kind has some storable resources."""
    resources = [Resource(f"R{number + 1}") for number in range(shape.resources)]
    project = Project(_activities(random, shape.size, resources), resources, name=shape.name)
    network = build_network(project)
    deadline = shape.deadline(network.critical_path)
    totals = (network.duration @ network.demand).tolist()
    priced = []
    for number, (resource, total) in enumerate(zip(resources, totals, strict=True)):
        mixed = shape.kind == "mixed"
        discount = shape.kind == "discount" or (mixed and number % 2 == 1)
        price = random.randint(4, 8)
        priced.append(
            replace(
                resource,
                norm=max(1, round(total / deadline)),
                price=price,
                over_price=price // 2 if discount else price * random.randint(2, 3),
                storable=mixed and number % 4 == 2,
            )
        )
    return replace(project, resources=priced, objective="cost", deadline=deadline)


def _crews(random: Random, shape: Shape) -> list[Resource]:
    """Capacities grow with the project until its width stops growing, and fit every demand."""
    least = min(30, max(10, shape.size // 4))
    return [Resource(f"R{n + 1}", least + random.randint(0, 5)) for n in range(shape.resources)]


def _activities(random: Random, size: int, resources: Sequence[Resource]) -> list[Activity]:
    activities = []
    for number in range(size):
        earlier = range(max(0, number - _LINK_REACH), number)
        links = random.randint(1, 3) if number >= min(size // 5, 10) else 0
        after = sorted(random.sample(earlier, min(links, len(earlier))))
        used = [resource for resource in resources if random.random() < _SHARE_OF_RESOURCES_USED]
        activities.append(
            Activity(
                f"A{number + 1}",
                random.randint(1, 10),
                after=[f"A{leader + 1}" for leader in after],
                uses={resource.name: random.randint(1, 10) for resource in used},
            )
        )
    return activities


def _cash(random: Random, duration: int, loss: bool) -> list[int]:
    """A payment in each period of the work, and one receipt at its end."""
    payments = [random.randint(1, 10) for _ in range(duration)]
    if loss:
        receipt = math.floor(sum(payments) * random.uniform(0.2, 0.9))
    else:
        receipt = math.ceil(sum(payments) * random.uniform(1.25, 2.6))
    return [*(-payment for payment in payments), receipt]
