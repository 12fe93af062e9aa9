"""In the driver: starting a relay, hearing from it, and ending it."""

import os
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable
from itertools import count
from pathlib import Path
from threading import Event, Thread
from typing import IO, Any

from cluster.ray.cleanup import clean_up
from cluster.ray.internals import local_heads
from cluster.ray.messages import (
    GREETING,
    RAY_STOPPED,
    Breakdown,
    Close,
    ClusterSize,
    Destination,
    News,
    Open,
    Request,
    Sender,
    received,
)
from cluster.ray.private import make_folder, private_environment
from problems.errors import EnvironmentFailure

_PROGRAM = "import sys; sys.path.insert(0, sys.argv[1]); from cluster.ray.relay import main; main()"
_SOURCE_ROOT = Path(__file__).parents[2]
_JOIN_SECONDS = 25
_START_SECONDS = 180
_ENDING_SECONDS = 1
_LAST_LINES = 3


class RelayProcess:
    """A running relay. Building one begins to start or join Ray, and waits for nothing.

    Args:
        address: The cluster to join, or None to start a private Ray.
        runtime_env: What Ray is to set up for the actors.

    Attributes:
        cpus: The CPUs of the whole cluster, once Ray is up.
        notices: What the user has yet to be told of Ray's start.
        breakdown: Why the relay is of no more use, if it is not.
    """

    def __init__(self, address: str | None, runtime_env: dict[str, Any] | None = None) -> None:
        self.address = address
        self.cpus: int | None = None
        self.notices: deque[str] = deque()
        self.breakdown: Breakdown | None = None
        self._listeners: dict[int, Callable[[News], None]] = {}
        self._numbers = count()
        self._settled = Event()
        self._deadline = time.monotonic() + (_JOIN_SECONDS if address else _START_SECONDS)
        self._folder = None if address else make_folder()
        self._process = process = _spawn(self._folder)
        assert process.stdin is not None
        self._sender = Sender(process.stdin)
        self._sender.send(Destination(address, self._folder, _script_folder(), runtime_env))
        self._last_lines: deque[bytes] = deque(maxlen=_LAST_LINES)
        self._log_reader = Thread(target=self._read_log, args=[process.stderr], daemon=True)
        self._reader = Thread(target=self._read, args=[process.stdout], name="relay", daemon=True)
        self._log_reader.start()
        self._reader.start()

    def wait(self, timeout: float) -> bool:
        """Whether Ray is up within `timeout`. Raises `EnvironmentFailure` if it never will be."""
        if not self._settled.wait(timeout) and time.monotonic() > self._deadline:
            self.break_down(Breakdown(self._why_late()))
        if self.breakdown and self.cpus is None:
            aim = f"join the Ray cluster at {self.address}" if self.address else "start Ray"
            raise EnvironmentFailure(f"cannot {aim}: {' '.join(self.breakdown.cause.split())}")
        return self.cpus is not None

    def open_search(self, problem: bytes, listener: Callable[[News], None]) -> int:
        """Returns the search's number. `listener` gets its news, on another thread."""
        number = next(self._numbers)
        self._listeners[number] = listener
        if self.breakdown:
            listener(self.breakdown)
        self.send(number, Open(problem))
        return number

    def send(self, search: int, request: Request) -> None:
        self._sender.send((search, request))

    def close_search(self, search: int) -> None:
        del self._listeners[search]
        self.send(search, Close())

    def break_down(self, why: Breakdown) -> None:
        """Give the relay up, and tell all its searches the first cause that was found."""
        self.breakdown = self.breakdown or why
        self._settled.set()
        for listener in list(self._listeners.values()):
            listener(self.breakdown)

    def close(self) -> None:
        """End the relay, and a private Ray with it, however far their start has come."""
        self._sender.send(None)
        self._reader.join(_ENDING_SECONDS)
        clean_up(self._process.pid, self._folder)
        self._sender.close()
        self._process.wait()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            if any(line.endswith(GREETING) for line in pipe):
                for search, news in received(pipe):
                    self._hear(search, news)
        why = RAY_STOPPED
        if self.cpus is None and not self.breakdown:
            self._log_reader.join(_ENDING_SECONDS)
            last_words = b" ".join(self._last_lines.copy()).decode(errors="replace")
            why = Breakdown(f"its process ended. {last_words}")
        self.break_down(why)

    def _read_log(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                self._last_lines.append(line)

    def _hear(self, search: int | None, news: News) -> None:
        if isinstance(news, ClusterSize):
            self.cpus = news.cpus
            self.notices += news.notices
            self._settled.set()
        elif search is None:
            assert isinstance(news, Breakdown)
            self.break_down(news)
        elif listener := self._listeners.get(search):
            listener(news)

    def _why_late(self) -> str:
        if self.address and not local_heads():
            return (
                "no Ray head answers there, or this machine has not joined it. Run Skerry on one "
                f"of its nodes, or first run `ray start --address={self.address} --num-cpus=0` here"
            )
        return "it did not answer in time"


def _spawn(private_folder: str | None) -> "subprocess.Popen[bytes]":
    """In a session of its own, so that Ctrl-C leaves the islands alive to hand in their work."""
    environment = os.environ | {
        # Under `uv run`, Ray would upload the working folder and start workers through uv.
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        # Ray would abort the relay 3 seconds after a SIGTERM.
        "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",
        **(private_environment(private_folder) if private_folder else {}),
    }
    if "://" in environment.get("RAY_ADDRESS", ""):  # meant for `ray job` or Ray Client
        del environment["RAY_ADDRESS"]
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, _SOURCE_ROOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    except OSError as error:
        if private_folder:
            Path(private_folder).rmdir()
        raise EnvironmentFailure(f"cannot start a process for Ray: {error}") from error


def _script_folder() -> str | None:
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    folder = str(Path(script).resolve().parent) if script else None
    return folder if folder in sys.path else None
