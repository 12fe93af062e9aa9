"""In the driver: a search's islands on Ray, reached through a relay."""

import pickle
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Lock

import cloudpickle

from cluster.island.messages import Failure, Launch, Message, Order
from cluster.ray.messages import (
    Breakdown,
    Delivery,
    Lost,
    News,
    Post,
    Reserve,
    Reserved,
    Room,
    Start,
)
from cluster.ray.relay_process import RelayProcess
from problems.errors import EnvironmentFailure, InputError
from problems.model.problem import Problem

_SILENCE_SECONDS = 20
_WAKE_SECONDS = 0.1
_OWN_PACKAGES = ("problems", "islands", "cluster", "tracking", "skerry")
_pickling = Lock()  # cloudpickle has one register of modules for all threads


class RayBackend:
    """The `Backend` whose islands are Ray actors.

    Args:
        relay: A relay whose Ray is up.
        problem: What the islands solve.
        notify: Takes notices for the user.
    """

    def __init__(
        self, relay: RelayProcess, problem: Problem, notify: Callable[[str], None]
    ) -> None:
        self._relay, self._notify = relay, notify
        self._cpus = relay.cpus or 0
        self._inbox: SimpleQueue[News] = SimpleQueue()
        self._messages: list[tuple[int, Message]] = []
        self._reserved: bool | None = None
        self._breakdown: Breakdown | None = None
        self._silent_seconds = 0.0
        self._announced_wait = False
        while relay.notices:
            notify(relay.notices.popleft())
        self._search = relay.open_search(cloudpickle.dumps(problem), self._inbox.put)

    def cpus(self) -> int:
        return self._cpus

    def launch(self, launch: Launch, crowd: bool) -> bool:
        self._reserved = None
        self._relay.send(self._search, Reserve(launch.number, crowd))
        while self._reserved is None:
            self._raise_breakdown()
            self._take_news(_WAKE_SECONDS)
        if self._reserved:
            self._relay.send(self._search, Start(launch.number, _pickle(launch)))
        elif crowd and not self._announced_wait:
            self._announced_wait = True
            self._notify("waiting for the cluster to add CPUs, which the islands have asked for")
        return self._reserved

    def post(self, number: int, order: Order) -> None:
        self._relay.send(self._search, Post(number, pickle.dumps(order)))

    def receive(self, timeout: float) -> list[tuple[int, Message]]:
        """What came before a breakdown is handed over first."""
        self._take_news(0 if self._messages or self._breakdown else max(0, timeout))
        if not self._messages:
            self._raise_breakdown()
        messages, self._messages = self._messages, []
        return messages

    def close(self) -> None:
        self._relay.close_search(self._search)

    def _raise_breakdown(self) -> None:
        if self._breakdown:
            raise EnvironmentFailure(self._breakdown.cause)

    def _take_news(self, timeout: float) -> None:
        """Only waiting counts as silence, so that a driver that was suspended blames nobody."""
        try:
            self._hear(self._inbox.get(timeout=timeout))
        except Empty:
            self._silent_seconds += timeout
            if self._silent_seconds > _SILENCE_SECONDS:
                self._relay.break_down(Breakdown("the Ray cluster's head no longer answers"))
        for _ in range(self._inbox.qsize()):
            self._hear(self._inbox.get())

    def _hear(self, news: News) -> None:
        self._silent_seconds = 0
        match news:
            case Delivery(island, messages):
                self._messages += [(island, message) for message in pickle.loads(messages)]
            case Lost(island, cause, traceback):
                self._messages.append((island, Failure(cause, traceback)))
            case Room(cpus):
                self._cpus = cpus
            case Reserved(found):
                self._reserved = found
            case Breakdown():
                self._breakdown = self._breakdown or news


def _pickle(launch: Launch) -> bytes:
    """A method from the user's own script or module travels with its code."""
    method = launch.method
    module = sys.modules.get(method.__module__)
    file = Path(getattr(module, "__file__", None) or "")
    ours = method.__module__.partition(".")[0] in _OWN_PACKAGES
    by_value = module and not ours and not file.is_relative_to(sysconfig.get_path("purelib"))
    with _pickling:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(launch))
        except Exception as error:  # the user's objects may raise anything
            raise InputError(
                f"{method.__name__} cannot be sent to Ray's workers: {error}. Make that object in "
                "the island's __init__, not in its class, module or parameters, or use one island"
            ) from error
        finally:
            if by_value:
                cloudpickle.unregister_pickle_by_value(module)
