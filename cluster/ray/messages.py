"""What passes between the driver and its relay, over the relay's standard input and output.

The driver first sends a `Destination`, then requests as pairs of a search's number and a `Request`,
and last None. The relay answers with pairs of a search's number and `News`, where the number None
means all searches. What is meant for an island, or comes from one, stays pickled on the way.
"""

import pickle
from collections.abc import Iterator, Sequence
from contextlib import suppress
from threading import Lock
from typing import IO, Any, NamedTuple

# The relay's first line. What comes before it was printed by a hook in Python's own start.
GREETING = b"skerry relay\n"


class Destination(NamedTuple):
    """The Ray that a relay works with.

    Attributes:
        address: The cluster to join, or None to start a private Ray.
        folder: The private Ray's temporary folder.
        script_folder: Where the user's script lies, from which its islands may import.
        runtime_env: What the caller's own `ray.init` set up for its workers.
    """

    address: str | None
    folder: str | None
    script_folder: str | None
    runtime_env: dict[str, Any] | None


class Open(NamedTuple):
    """Begin a search of this problem."""

    problem: bytes


class Reserve(NamedTuple):
    """Find a node for an island, and answer with `Reserved`. With `crowd` it may share a CPU."""

    island: int
    crowd: bool


class Start(NamedTuple):
    """Start an island on the node that was found for it."""

    island: int
    launch: bytes


class Post(NamedTuple):
    island: int
    order: bytes


class Close(NamedTuple):
    """End the search's islands, and give back their CPUs."""


Request = Open | Reserve | Start | Post | Close


class ClusterSize(NamedTuple):
    """The CPUs of the whole cluster. It is first sent when Ray is up."""

    cpus: int
    notices: Sequence[str] = ()


class Room(NamedTuple):
    """The CPUs that no other job holds. It is sent every second, and so shows that Ray answers."""

    cpus: int


class Reserved(NamedTuple):
    found: bool


class Delivery(NamedTuple):
    """A list of an island's messages."""

    island: int
    messages: bytes


class Lost(NamedTuple):
    """An island is gone. It has a `traceback` if its own code was at fault."""

    island: int
    cause: str
    traceback: str | None = None


class Breakdown(NamedTuple):
    """The search, or the whole relay, cannot go on."""

    cause: str


News = ClusterSize | Room | Reserved | Delivery | Lost | Breakdown

RAY_STOPPED = Breakdown("Ray has stopped on this machine")


class Sender:
    """Writes to a pipe from any thread. A broken pipe is left for the reading side to notice."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, Lock()

    def send(self, message: object) -> None:
        pickled = pickle.dumps(message)
        with self._lock, suppress(OSError, ValueError):
            self._pipe.write(pickled)
            self._pipe.flush()

    def close(self) -> None:
        with suppress(OSError):
            self._pipe.close()


def received(pipe: IO[bytes]) -> Iterator[Any]:
    """The messages in a pipe, until None is sent or the other side has gone."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while (message := pickle.load(pipe)) is not None:
            yield message
