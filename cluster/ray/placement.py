"""Where a search's islands run: in this process, on a private Ray, or on a cluster."""

from cluster.backend import Backend, InProcess
from cluster.ray.connection import Connection, local_cpus
from cluster.stopping import Stop
from problems.model.problem import Problem

_WAKE_SECONDS = 0.1


class Placement:
    """Building one begins to start Ray, if Ray is needed. `islands` is None for one on each CPU."""

    def __init__(self, connection: Connection, islands: int | None, least: int, stop: Stop) -> None:
        self._connection, self._least, self._stop = connection, least, stop
        if islands is None and connection.is_private:
            islands = max(least, local_cpus())
        self._islands = islands
        self._in_process = islands == 1 and not connection.address
        if not self._in_process:
            connection.begin_opening()

    def count_islands(self) -> int:
        """Waits for a cluster, so that a wrong address is refused before anything is written."""
        joined = not self._in_process and not self._connection.is_private and self._wait_for_ray()
        if self._islands is None and joined:
            from cluster.ray.nodes import cpus_by_node

            return max(self._least, sum(cpus_by_node().values()))
        return self._islands or self._least

    def open_backend(self, problem: Problem) -> Backend | None:
        if self._in_process:
            return InProcess(problem)
        if not self._wait_for_ray():
            return None
        from cluster.ray.backend import RayBackend

        return RayBackend(problem)

    def _wait_for_ray(self) -> bool:
        while not self._stop.ending:
            if self._connection.wait(_WAKE_SECONDS):
                return True
        return False
