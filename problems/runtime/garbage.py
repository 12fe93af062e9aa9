"""Garbage collection in the processes that are Skerry's alone."""

import gc

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_rarely() -> None:
    """At Python's own pace, every 700 allocations, collecting takes a seventh of import time."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
