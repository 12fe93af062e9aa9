"""What the searches need to know of an objective."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import NamedTuple

import numpy as np

from islands.shifting.decoder import Decoder
from islands.shifting.heat_bath import Bath
from islands.shifting.valuation import Ledger
from problems.objectives.money.arrays import ProjectArrays

# The mean duration for which temperatures and strides are given.
_USUAL_DURATION = 5.5
# As shares of the mean difference that the choice of a mode makes to an activity's score: the least
# temperature that a run starts at, and the least `unit`.
_HOT_FOR_MODES, _UNIT_FOR_MODES = 0.3, 0.003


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
    """Schedules to start from, the work that they took, and those that follow the model's guide."""

    starts: list[np.ndarray]
    schedules: float
    guided: Sequence[np.ndarray] = ()


@dataclass(frozen=True)
class Model:
    """What an objective gives the searches.

    Args:
        ledger: Keeps the score and the shortfall of cash.
        decoder: Turns wishes into a schedule within the cash and the capacities.
        unit: About how much the score changes when an activity moves by one period.
        mode_scores: About what each mode adds to the score.
        courses: The plans of cooling that runs take in turn.
        seeds: Gives starts of the objective's own, which may break links.
        serial_decoders: Gives decoders to build a first schedule with, until one keeps its limits.
        guide: Gives the starts of a relaxation that knows the limits, if the objective has one.
        bath: For a score that is a sum over the periods, on a plain network.
    """

    ledger: Ledger
    decoder: Decoder
    unit: float
    mode_scores: np.ndarray
    courses: Sequence[Course]
    seeds: Callable[[], Seeds]
    serial_decoders: Callable[[], Iterable[Decoder]]
    guide: Callable[[], np.ndarray | None] = lambda: None
    bath: Bath | None = None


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


def build_model(arrays: ProjectArrays) -> Model:
    """The objective's own model, made hot enough for modes to change."""
    model: Model = import_module(f"islands.shifting.{arrays.project.objective}").build_model(arrays)
    spread = float((arrays.most(model.mode_scores) - arrays.least(model.mode_scores)).mean())
    unit = max(model.unit, _UNIT_FOR_MODES * spread) or 1.0
    hot = _HOT_FOR_MODES * spread / unit
    courses = [[first._replace(hot=max(first.hot, hot)), *rest] for first, *rest in model.courses]
    return replace(model, unit=unit, courses=courses)


def time_scale(arrays: ProjectArrays) -> float:
    """How many times longer than usual the activities are, and at least 1."""
    return max(1.0, float(arrays.duration.mean()) / _USUAL_DURATION)
