"""In the relay: the loop that obeys the driver, hears the actors and follows the cluster."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import NoReturn

from cluster.ray.claims import cpus_by_node
from cluster.ray.messages import Close, ClusterSize, Destination, News, Open, Request
from cluster.ray.search_actors import ActorPool, SearchActors

_SURVEY_SECONDS = 1


class Server:
    """Serves all the driver's searches, on one thread.

    Args:
        destination: The Ray in use, which is up.
        tell: Sends news to the search with this number, or to all.
    """

    def __init__(self, destination: Destination, tell: Callable[[int | None, News], None]) -> None:
        self._pool, self._tell = ActorPool(destination), tell
        self._work: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._searches: dict[int, SearchActors] = {}

    def submit(self, number: int, request: Request) -> None:
        """Take a request from any thread."""
        self._work.put(partial(self._obey, number, request))

    def serve(self, notices: list[str]) -> NoReturn:
        self._tell(None, ClusterSize(sum(cpus_by_node().values()), notices))
        while True:
            survey_at = time.monotonic() + _SURVEY_SECONDS
            while (left := survey_at - time.monotonic()) > 0:
                with suppress(Empty):
                    self._work.get(timeout=left)()
            cpus = cpus_by_node()
            self._tell(None, ClusterSize(sum(cpus.values())))
            for search in self._searches.values():
                search.survey(cpus)

    def _obey(self, number: int, request: Request) -> None:
        match request:
            case Open(problem):
                tell = partial(self._tell, number)
                self._searches[number] = SearchActors(self._pool, self._work.put, tell, problem)
            case Close():
                self._searches.pop(number).close()
            case _:
                self._searches[number].obey(request)
