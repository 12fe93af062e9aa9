"""In the driver: whether a search runs in this process or on Ray, and on how many islands."""

from collections.abc import Callable

from cluster.backend import Backend, InProcess
from cluster.ray.backend import RayBackend
from cluster.ray.connection import Connection
from cluster.ray.private import local_cpus
from cluster.stopping import Stop
from problems.model.problem import Problem

_WAKE_SECONDS = 0.1


class Placement:
    """Building one begins to start Ray, if Ray is needed, and waits for nothing.

    Args:
        connection: The Ray to use. Closing it abandons a start that is under way.
        islands: How many islands, or None for one on each CPU.
        least: The fewest islands if `islands` is None.
        stop: Ends a wait for Ray.
    """

    def __init__(self, connection: Connection, islands: int | None, least: int, stop: Stop) -> None:
        self._connection, self._least, self._stop = connection, least, stop
        if islands is None and connection.is_private:
            islands = max(least, local_cpus())
        self._islands = islands
        self._in_process = islands == 1 and not connection.names_cluster
        if not self._in_process:
            connection.begin_opening()

    def is_ready(self) -> bool:
        """Whether islands can start now. Raises `EnvironmentFailure` if Ray will never be up."""
        return self._in_process or self._connection.wait(0)

    def count_islands(self) -> int:
        """Waits for a cluster, so that a wrong address is refused before anything is written."""
        joined = not self._in_process and not self._connection.is_private and self._wait_for_ray()
        if self._islands is None and joined:
            return max(self._least, self._connection.relay.cpus or 0)
        return self._islands or self._least

    def open_backend(
        self, problem: Problem, notify: Callable[[str], None] = lambda text: None
    ) -> Backend | None:
        """Waits for Ray, and gives None if stopped first. `notify` takes notices for the user."""
        if self._in_process:
            return InProcess(problem)
        return RayBackend(self._connection.relay, problem, notify) if self._wait_for_ray() else None

    def _wait_for_ray(self) -> bool:
        while not self._stop.ending:
            if self._connection.wait(_WAKE_SECONDS):
                return True
        return False
