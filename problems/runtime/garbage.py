"""Rarer garbage collection, since a large problem is millions of objects and few are garbage."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000


def collect_rarely() -> None:
    """At Python's own pace, every 700 allocations, collecting takes a seventh of import time."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """The same for a while, in a process that is the user's. Also serves as a decorator.

    Of calls that overlap in threads, only the one that changed the pace puts it back.
    """
    before = gc.get_threshold()
    if changes := 0 < before[0] < _ALLOCATIONS_BETWEEN_COLLECTIONS:
        collect_rarely()
    try:
        yield
    finally:
        if changes:
            gc.set_threshold(*before)
