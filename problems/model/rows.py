"""The lines of a schedule and of a purchase plan, in the user's own ids and units."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """When work is done: a job on which machine, and an activity with modes in which of them."""

    id: str
    start: float
    finish: float
    machine: str | None = None
    mode: str | None = None


@dataclass(frozen=True)
class Purchase:
    """What is bought of one resource in the period that begins at `period`."""

    resource: str
    period: float
    units: float
    cost: float
