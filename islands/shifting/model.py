"""What the searches need to know of an objective."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

import numpy as np

from islands.shifting.decoder import Decoder
from islands.shifting.valuation import Ledger
from problems.model.network import Network
from problems.model.project import Project

# The mean duration for which temperatures and strides are given.
_USUAL_DURATION = 5.5


class Stage(NamedTuple):
    """A share of a run. Temperatures are in the model's `unit`.

    `decoding` is the share of the stage's work that goes into the decoder rather than into shifts.
    """

    share: float
    hot: float
    cold: float
    decoding: float = 0.0

    def temperature(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)


Course = Sequence[Stage]


class Seeds(NamedTuple):
    """Schedules to start from, and the work that they took."""

    starts: list[np.ndarray]
    schedules: float


@dataclass(frozen=True)
class Model:
    """`unit` is about how much the score changes when an activity moves by one period.

    Runs take the `courses` in turn.
    """

    ledger: Ledger
    decoder: Decoder
    unit: float
    courses: Sequence[Course]
    seeds: Callable[[], Seeds]


def stages(course: Course, begin: float, end: float, heat: float) -> Iterator[tuple[Stage, bool]]:
    """The pieces of a course from `begin` to `end`, and whether each opens a later stage.

    A `heat` below 1 leaves out the hottest part of the first stage.
    """
    opens = 0.0
    for stage in course:
        if opens == 0:
            stage = stage._replace(hot=stage.temperature(1 - heat))
        first, last = max(begin, opens), min(end, opens + stage.share)
        if first < last:
            hot, cold = (stage.temperature((at - opens) / stage.share) for at in (first, last))
            share = (last - first) / (end - begin)
            yield Stage(share, hot, cold, stage.decoding), first == opens > 0
        opens += stage.share


def build_model(project: Project, network: Network) -> Model:
    module = import_module(f"islands.shifting.{project.objective}")
    model: Model = module.build_model(project, network)
    return model


def time_scale(network: Network) -> float:
    """How many times longer than usual the activities are, and at least 1."""
    return max(1.0, float(network.duration.mean()) / _USUAL_DURATION)
