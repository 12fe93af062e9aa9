"""Methods for the cheapest purchases."""

from islands.money import SHARED_METHODS, mix

__all__ = ["METHODS", "mix"]

METHODS = {
    **SHARED_METHODS,
    "compress": "islands.cost.published:Compress",
    "overlap": "islands.cost.published:Overlap",
}
