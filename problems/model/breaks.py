"""What changes over time: the periods in which no work is done, and a resource's capacity."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Break:
    """Periods in which no work is done.

    Args:
        from_: The first period of the break. JSON calls it `from`.
        to: The period in which work goes on again.
        every: If given, the break comes again after this many periods, for ever.
    """

    from_: int
    to: int
    every: int | None = None


# A list of breaks, or the name of such a list in the project's `breaks`.
Breaks = Sequence[Break] | str


@dataclass(frozen=True)
class Change:
    """A new capacity of a resource.

    Args:
        from_: The first period with this capacity. JSON calls it `from`.
        capacity: The capacity from then until the next change.
    """

    from_: int
    capacity: int
