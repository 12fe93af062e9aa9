"""Spacing out the driver's chores, so that they take little CPU from the islands."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

_REST_PER_WORK = 100


class Throttle:
    """After a chore, rests a hundred times the CPU that it took, within two limits in seconds."""

    def __init__(self, least: float, most: float) -> None:
        self._least, self._most = least, most
        self._due_at = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._due_at

    @contextmanager
    def working(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        rest = _REST_PER_WORK * (time.thread_time() - began)
        self._due_at = time.monotonic() + min(self._most, max(self._least, rest))
