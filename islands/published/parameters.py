"""What every published method for npv, cost and profit can be told."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class PublishedParameters:
    """The method searches as its paper says, whatever is set here.

    Args:
        constructions: Whether the result may be one of the objective's obvious schedules, where
            the method finds nothing better. Turn it off to measure the method alone.
    """

    constructions: bool = True
