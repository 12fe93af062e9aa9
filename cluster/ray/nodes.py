"""The cluster's nodes, and which of them has room for another island."""

import math
import socket
import time
from collections import Counter
from contextlib import suppress
from threading import Event, Thread

import ray

from problems.errors import EnvironmentFailure

_POLL_SECONDS = 1
_SILENCE_SECONDS = 20


def cpus_by_node() -> dict[str, int]:
    """The living nodes that offer CPUs."""
    return {
        node["NodeID"]: math.ceil(node["Resources"]["CPU"])
        for node in ray.nodes()
        if node["Alive"] and node["Resources"].get("CPU")
    }


class Nodes:
    """Watches from a thread, because asking a head that has gone takes a minute to fail."""

    def __init__(self) -> None:
        self._islands: Counter[str] = Counter()
        self._islands_per_cpu = 1
        self._closed = Event()
        self._unanswered_since: float | None = None
        self.cpus = cpus_by_node()
        own = ray._private.worker.global_worker.node
        self._own_address = own.node_ip_address, own.node_manager_port
        self._knocked_at = time.monotonic()
        self._watcher = Thread(target=self._watch, name="nodes", daemon=True)
        self._watcher.start()

    @property
    def silent(self) -> bool:
        since = self._unanswered_since
        return since is not None and time.monotonic() - since > _SILENCE_SECONDS

    def ensure_ray_answers(self) -> None:
        """Ray soon ends a driver that has lost its head or its node, so save before then."""
        if time.monotonic() - self._knocked_at > _POLL_SECONDS:
            self._knocked_at = time.monotonic()
            with suppress(OSError):
                try:
                    socket.create_connection(self._own_address, _POLL_SECONDS).close()
                except ConnectionRefusedError:
                    self._unanswered_since = -math.inf
                    raise EnvironmentFailure("Ray has stopped on this machine") from None
        if self.silent:
            raise EnvironmentFailure("the Ray cluster's head no longer answers")

    def take(self, crowd: bool) -> str | None:
        """The node with the most room. Without `crowd`, none gets fuller than any has been."""
        fullness = {node: (self._islands[node] + 1) / cpus for node, cpus in self.cpus.items()}
        node = min(
            fullness, key=lambda node: (self._islands[node] > 0, fullness[node]), default=None
        )
        if node is None or (fullness[node] > self._islands_per_cpu and not crowd):
            return None
        self._islands_per_cpu = max(self._islands_per_cpu, math.ceil(fullness[node]))
        self._islands[node] += 1
        return node

    def is_crowded(self, node: str) -> bool:
        return self._islands[node] > self.cpus.get(node, 0)

    def give_back(self, node: str) -> None:
        self._islands[node] -= 1

    def close(self) -> None:
        self._closed.set()
        self._watcher.join(_POLL_SECONDS)

    def _watch(self) -> None:
        while not self._closed.wait(_POLL_SECONDS):
            self._unanswered_since = self._unanswered_since or time.monotonic()
            with suppress(ray.exceptions.RayError):
                self.cpus, self._unanswered_since = cpus_by_node(), None
