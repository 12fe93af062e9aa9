"""The model of the profit objective: orders with time windows, on machines of different speeds."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

from problems.model.calendar import Calendar, inspect_time
from problems.model.validation import Inspector
from problems.objectives import OBJECTIVES
from problems.objectives.record import Objective

_SLOWEST_SPEED = 1e-9


@dataclass(frozen=True)
class Machine:
    name: str
    speed: float = 1


@dataclass(frozen=True)
class Job:
    """An order that takes `work / speed`, uninterrupted, between `release` and `due`."""

    id: str
    work: float
    _: KW_ONLY
    due: float
    release: float = 0
    profit: float = 0
    name: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Weights:
    """What one unit of profit and one job done add to the value."""

    profit: float = 1
    count: float = 0


@dataclass(frozen=True)
class Orders:
    """Jobs to take or decline. Building one that is not valid raises `InputError`."""

    jobs: Sequence[Job]
    machines: Sequence[Machine]
    _: KW_ONLY
    name: str = "orders"
    weights: Weights = Weights()
    time_unit: str | None = None
    calendar: Calendar | None = None

    objective: ClassVar[str] = "profit"
    aim: ClassVar[Objective] = OBJECTIVES[objective]
    maximise: ClassVar[bool] = aim.maximise
    value_scale: ClassVar[int] = 1

    def __post_init__(self) -> None:
        inspector = Inspector()
        inspector.members("jobs", self.jobs, Job)
        inspector.members("machines", self.machines, Machine)
        inspector.members("weights", [self.weights], Weights)
        inspector.raise_faults()
        inspector.text("name", self.name)
        inspector.real("weights", self.weights.profit, label="the weight of profit")
        inspector.real("weights", self.weights.count, label="the weight of count")
        inspect_time(self.calendar, self.time_unit, inspector)
        _inspect_machines(self.machines, inspector)
        _inspect_jobs(self.jobs, inspector)
        inspector.raise_faults()

    def __repr__(self) -> str:
        return f"<Orders {self.name!r}: {len(self.jobs)} jobs, {len(self.machines)} machines>"


def _inspect_machines(machines: Sequence[Machine], inspector: Inspector) -> None:
    if not machines:
        inspector.fault("machines", "there are no machines")
    names: set[str] = set()
    for index, machine in enumerate(machines):
        item = inspector.item("machine", "machines", index, machine.name)
        item.unique_name("name", machine.name, names)
        item.real("speed", machine.speed, least=_SLOWEST_SPEED)


def _inspect_jobs(jobs: Sequence[Job], inspector: Inspector) -> None:
    if not jobs:
        inspector.fault("jobs", "there are no jobs")
    ids: set[str] = set()
    for index, job in enumerate(jobs):
        item = inspector.item("job", "jobs", index, job.id)
        item.unique_name("id", job.id, ids)
        item.labels(job.name, job.columns)
        for key in ("work", "release", "due", "profit"):
            item.real(key, getattr(job, key))
