"""The line to the publisher process, which all the searches of one process share."""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

_tickets = count()


@dataclass
class Reports:
    """The publisher's latest word on one run.

    Attributes:
        ticket: What the publisher knows the run by.
        run_id: The parent run in MLflow.
        experiment_id: Its experiment.
        answers: How many calls the store has answered, which shows progress.
        deleted: Whether the user has deleted the run in MLflow.
        unsent: Why MLflow lacks some of the run.
        undrawn: Why the pictures are missing.
        done: Set when the publisher has done all that it will for the run.
    """

    ticket: int = field(default_factory=lambda: next(_tickets))
    run_id: str | None = None
    experiment_id: str | None = None
    answers: int = 0
    deleted: bool = False
    unsent: str | None = None
    undrawn: str | None = None
    done: threading.Event = field(default_factory=threading.Event)


class Channel:
    """Starts the publisher when it is first needed, and again if it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._awaited: dict[int, Reports] = {}
        self._turn = threading.Lock()
        atexit.register(self.close)

    def order(self, verb: str, reports: Reports, **terms: Any) -> None:
        """Each order carries the environment as it is now, since credentials are set there."""
        terms["environment"] = dict(os.environ)
        with self._turn:
            if self._process is None or self._process.poll() is not None:
                self._process, self._awaited = _start_publisher(), {}
                listening = self._process, self._awaited
                threading.Thread(target=_listen, args=listening, daemon=True).start()
            if verb != "prepare":
                reports.done.clear()
                self._awaited[reports.ticket] = reports
            line = json.dumps({"verb": verb, "ticket": reports.ticket, **terms})
            assert self._process.stdin
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def close(self) -> None:
        if self._process and self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
            try:
                self._process.wait(3)
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
            self._process = None


def _start_publisher() -> subprocess.Popen[bytes]:
    """It has a session of its own, so that it outlasts a Ctrl-C and can record it."""
    paths = [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "tracking.publisher"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "OPENBLAS_NUM_THREADS": "1",
        },
        start_new_session=True,
    )


def _listen(process: subprocess.Popen[bytes], awaited: dict[int, Reports]) -> None:
    assert process.stdout
    with process.stdout:
        for fields in map(json.loads, process.stdout):
            if fields.get("done"):
                awaited.pop(fields["ticket"]).done.set()
            elif reports := awaited.get(fields["ticket"]):
                vars(reports).update(fields)
    for reports in list(awaited.values()):
        reports.unsent = reports.undrawn = "the process that publishes runs died"
        reports.done.set()


CHANNEL = Channel()
