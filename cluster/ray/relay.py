"""The relay: a child of the driver that makes every call to Ray for it.

Ray ends the process that has joined it, without an exception, when its node or its head stops. It
also takes settings only at its import, allows one cluster in a process, prints on standard output,
and changes signal handlers and the process group. In the relay none of that reaches the user's
program, which can therefore always save its best schedule.
"""

import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from threading import Lock, Thread
from typing import TYPE_CHECKING, NoReturn

from cluster.ray.cleanup import adopt_orphans, clean_up
from cluster.ray.messages import (
    GREETING,
    RAY_STOPPED,
    Breakdown,
    Destination,
    News,
    Request,
    Sender,
    received,
)

if TYPE_CHECKING:
    from cluster.ray.server import Server

_POLL_SECONDS = 1


class Relay:
    """Its main thread does all the work. Two others end it, even while Ray holds that one up."""

    def __init__(self, destination: Destination, sender: Sender, driver: int) -> None:
        self._destination, self._sender, self._driver = destination, sender, driver
        self._server: Server | None = None
        self._node_address: tuple[str, int] | None = None
        self._ending = Lock()

    def run(self, requests: Iterator[tuple[int, Request]]) -> NoReturn:
        Thread(target=self._listen, args=[requests], daemon=True).start()
        Thread(target=self._watch, daemon=True).start()
        try:
            self._serve()
        except SystemExit:  # Ray's answer to a SIGTERM during its start
            self._end(RAY_STOPPED)
        except Exception as error:
            cause = f"Ray failed: {error!r}" if self._server else str(error) or repr(error)
            self._end(Breakdown(cause))

    def _serve(self) -> NoReturn:
        """Ray takes a second to import, so that waits until the relay can be ended."""
        from cluster.ray.server import Server
        from cluster.ray.startup import own_node_address, start_ray

        notices = start_ray(self._destination.address)
        # `ray job stop` and batch systems signal every process, and the islands must still hand in.
        signal.signal(signal.SIGTERM, lambda *_: None)
        self._node_address = own_node_address()
        self._server = Server(self._destination, self._tell)
        self._server.serve(notices)

    def _tell(self, number: int | None, news: News) -> None:
        self._sender.send((number, news))

    def _listen(self, requests: Iterator[tuple[int, Request]]) -> None:
        for number, request in requests:
            assert self._server is not None  # the driver waits until Ray is up
            self._server.submit(number, request)
        self._end(RAY_STOPPED)

    def _watch(self) -> None:
        """A fork of a killed driver keeps the pipe open, and Ray is slow to miss a killed node."""
        while os.getppid() == self._driver and not self._node_has_stopped():
            time.sleep(_POLL_SECONDS)
        self._end(RAY_STOPPED)

    def _node_has_stopped(self) -> bool:
        try:
            if self._node_address:
                socket.create_connection(self._node_address, _POLL_SECONDS).close()
        except OSError as error:
            return isinstance(error, ConnectionRefusedError)
        return False

    def _end(self, why: Breakdown) -> NoReturn:
        with self._ending:
            # On a thread, because the pipe may be full, with nobody left to read it.
            last_word = Thread(target=self._tell, args=[None, why], daemon=True)
            last_word.start()
            last_word.join(_POLL_SECONDS)
            clean_up(os.getpid(), self._destination.folder)
            os._exit(0)


def main() -> None:
    """Keep the two pipes from all that Ray starts or prints, and serve the driver."""
    driver = os.getppid()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    sys.stdout.flush()
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    outgoing.write(GREETING)
    adopt_orphans()
    messages = received(incoming)
    Relay(next(messages), Sender(outgoing), driver).run(messages)
