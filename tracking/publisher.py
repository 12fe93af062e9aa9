"""The process that draws the pictures of runs and sends runs to MLflow, from their histories.

It is a process so that its imports, its settings and a store that hangs cannot touch the search.
It takes orders on standard input and reports on standard output, one JSON object a line, and ends
when its input does.
"""

import gc
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from problems.runtime.garbage import collect_rarely
from tracking.history import History
from tracking.mlflow.store import create_if_missing, import_mlflow
from tracking.report.saved import read_solved

# While a search runs, each task rests this many times as long as it worked.
_REST = 100
_SECONDS_BETWEEN_SENDS = 3.0
_SECONDS_BETWEEN_PICTURES = 20.0
_LONGEST_REST = 120.0
# At a search's end: how long a store may keep the publisher waiting with nothing to do.
_PATIENCE = 4.0
_SECONDS_AS_AN_ORPHAN = 2.0

_loading, _drawing = threading.Lock(), threading.Lock()


def load(uri: str | None) -> None:
    """Do the slow imports and make the store, on one thread at a time."""
    with _loading, suppress(Exception):  # A fault here shows again where it can be reported.
        import_module("tracking.report.pictures")
        import_module("tracking.report.html").packed_plotly()
        if uri:
            with _hidden("pandas", "scipy"):
                import_mlflow()
            create_if_missing(uri)


@contextmanager
def _hidden(*packages: str) -> Iterator[None]:
    """MLflow imports these if it finds them, for data sets and models, in a third of its time."""
    hidden: dict[str, Any] = {name: None for name in packages if name not in sys.modules}
    sys.modules.update(hidden)
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


class Publication:
    """Follows one run's history until `finish`."""

    def __init__(self, order: dict[str, Any], report: Callable[..., None]) -> None:
        self._history = History(Path(order["folder"]))
        self._uri, self._experiment = order["uri"], order["experiment"]
        self._report = report
        self._ending, self._drawn, self._sent = (threading.Event() for _ in range(3))
        self._drawn_best: int | None = None
        self._sender: Any = None
        for task in (self._keep_drawing, self._keep_sending):
            threading.Thread(target=task, daemon=True).start()

    def finish(self) -> None:
        """Publish the rest, but give up on a store that is slow or locked."""
        self._ending.set()
        self._drawn.wait()
        load(self._uri)  # Imports from a slow disk are no fault of the store.
        idle, tick = 0.0, 0.1
        while idle < _PATIENCE:
            before = time.process_time()
            if self._sent.wait(tick):
                break
            if time.process_time() - before < tick / 100:
                idle += tick
        else:
            self._report(unsent="the store does not answer in time")
        self._report(done=True)

    def _repeat(self, task: Callable[[], None], shortest_rest: float, rest: float) -> None:
        while not self._ending.wait(rest):
            before = time.thread_time()
            task()
            rest = min(max(shortest_rest, _REST * (time.thread_time() - before)), _LONGEST_REST)

    def _keep_drawing(self) -> None:
        load(None)
        self._repeat(self._draw_and_tidy, _SECONDS_BETWEEN_PICTURES, _SECONDS_BETWEEN_PICTURES)
        self._drawn_best = None
        self._draw()
        self._drawn.set()

    def _draw_and_tidy(self) -> None:
        self._draw()
        gc.collect()  # A figure is a large cycle of references.

    def _draw(self) -> None:
        history = self._history
        try:
            from tracking.report.pictures import write_pictures

            written = history.best_file.stat().st_mtime_ns if history.best_file.exists() else None
            if written != self._drawn_best:
                with _drawing:
                    write_pictures(history, read_solved(history.best_file, history.instance_file))
                self._drawn_best = written
            self._report(undrawn=None)
        except Exception as error:
            self._report(undrawn=str(error) or type(error).__name__)

    def _keep_sending(self) -> None:
        if self._uri:
            load(self._uri)
            self._send()  # The first round is mostly imports, and earns no long rest.
            self._repeat(self._send, _SECONDS_BETWEEN_SENDS, _SECONDS_BETWEEN_SENDS)
            self._drawn.wait()
            self._send()
        self._sent.set()

    def _send(self) -> None:
        from tracking.mlflow.sender import Sender, describe

        unsent = None
        try:
            self._sender = self._sender or Sender(self._history, self._uri, self._experiment)
            self._sender.send()
        except Exception as error:
            unsent = describe(error)
        if self._sender and self._sender.receipt.run_id:
            receipt = self._sender.receipt
            self._report(run_id=receipt.run_id, experiment_id=receipt.experiment_id)
        self._report(unsent=unsent)


def main() -> None:
    collect_rarely()
    reports = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def reporter(ticket: int) -> Callable[..., None]:
        def report(**fields: object) -> None:
            with suppress(OSError):
                os.write(reports, f"{json.dumps({'ticket': ticket, **fields})}\n".encode())

        return report

    publications: dict[int, Publication] = {}
    for order in map(json.loads, sys.stdin):
        ticket = order["ticket"]
        if order["verb"] == "prepare":
            threading.Thread(target=load, args=[order["uri"]], daemon=True).start()
        elif ticket not in publications:
            publications[ticket] = Publication(order, reporter(ticket))
        if order["verb"] == "finish":
            threading.Thread(target=publications.pop(ticket).finish, daemon=True).start()
    # What is still followed belongs to a search that was killed. There is just time to say so.
    threading.Timer(_SECONDS_AS_AN_ORPHAN, os._exit, [0]).start()
    for publication in publications.values():
        publication.finish()
    os._exit(0)


if __name__ == "__main__":
    main()
