"""The lines of a schedule and of a purchase plan, in the user's own ids and units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """When an activity or a job is done, and for a job, on which machine."""

    id: str
    start: float
    finish: float
    machine: str | None = None


@dataclass(frozen=True)
class Purchase:
    """What is bought of one resource in the period that begins at `period`."""

    resource: str
    period: float
    units: float
    cost: float
