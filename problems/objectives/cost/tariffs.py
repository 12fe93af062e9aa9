"""A project's prices, split into what every schedule pays and what depends on the schedule."""

import math
from typing import NamedTuple

import numpy as np

from problems.model.network import Network
from problems.model.project import Project


class Tariffs(NamedTuple):
    """The cost is `fixed` plus, for each resource, `extra` times all it buys above the norm.

    Only resources whose cost a schedule can change are listed. A discount is a negative `extra`.
    """

    fixed: float
    demand: np.ndarray  # [activity, resource]
    capacity: np.ndarray
    norm: np.ndarray
    extra: np.ndarray
    storable: np.ndarray


def build_tariffs(project: Project, network: Network) -> Tariffs:
    work = (network.duration @ network.demand.astype(float)).tolist()
    fixed, listed = [], []
    for index, resource in enumerate(project.resources):
        fixed.append(work[index] * resource.price)
        extra = resource.price_above_norm - resource.price
        if resource.norm is None or extra == 0:
            continue
        if resource.storable and extra < 0:  # one order buys it all, whatever the schedule
            fixed.append(extra * max(0, work[index] - resource.norm))
        elif resource.norm < network.demand[:, index].sum():
            listed.append(index)
    resources = [project.resources[index] for index in listed]
    return Tariffs(
        fixed=math.fsum(fixed),
        demand=network.demand[:, listed].astype(float, order="C"),
        capacity=network.capacity[listed].astype(float),
        norm=np.array([resource.norm for resource in resources], float),
        extra=np.array([r.price_above_norm - r.price for r in resources], float),
        storable=np.array([resource.storable for resource in resources], bool),
    )
