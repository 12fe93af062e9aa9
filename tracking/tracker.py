"""The listener that keeps a search's history, draws its pictures and records it in MLflow."""

import atexit
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp

from problems.runtime.events import Event, Started
from tracking.channel import CHANNEL, Reports
from tracking.history import History
from tracking.mlflow.destination import (
    Receipt,
    choose_experiment,
    choose_store,
    link,
    stored_receipt,
    without_password,
)
from tracking.recorder import Recorder

# These bound a disk that hangs and a machine that is swamped. The publisher itself gives up on a
# slow store much sooner.
_SECONDS_TO_WRITE = 10.0
_SECONDS_TO_PUBLISH = 90.0


class Tracker:
    """Never blocks the search and never raises. Build it early: it gets ready in the background.

    Nothing is written to `folder` before `Started`. After `close`, `unsent` says why MLflow lacks
    some of the run, which `skerry sync` can then send from `folder`, and `trouble` says what else
    went wrong. Without a folder, a temporary one is used, and kept only for what is unsent.
    """

    def __init__(
        self,
        folder: Path | None,
        *,
        track: bool,
        uri: str | None = None,
        experiment: str | None = None,
    ) -> None:
        self.folder = folder and folder.absolute()
        self.uri: str | None = None
        self.unsent: str | None = None
        self.trouble: str | None = None
        self._temporary = folder is None
        self._listening = track or folder is not None
        self._recorder: Recorder | None = None
        self._receipt: Receipt | None = None
        self._reports = Reports()
        with self._guard():
            if track:
                self._choose_destination(uri, experiment)
            if self._listening:
                CHANNEL.order("prepare", self._reports, uri=self.uri)

    @property
    def run_id(self) -> str | None:
        """The id of the parent run in MLflow, once it is known."""
        return self._reports.run_id

    @property
    def url(self) -> str | None:
        """The run's page in MLflow, once it is known."""
        if self._receipt is None:
            return None
        experiment_id = self._reports.experiment_id
        return link(replace(self._receipt, run_id=self.run_id, experiment_id=experiment_id))

    def __call__(self, event: Event) -> None:
        if not self._listening:
            return
        with self._guard():
            if self._recorder:
                self._recorder.take(event)
            elif isinstance(event, Started):
                self.folder = self.folder or Path(mkdtemp(prefix="skerry-run-"))
                self._recorder = Recorder(History(self.folder), event, self._follow)
                atexit.register(self.close)

    def close(self) -> None:
        """Wait, within bounds, until the pictures are drawn and the run is sent."""
        recorder, self._recorder, self._listening = self._recorder, None, False
        if recorder is None:
            return
        atexit.unregister(self.close)
        with self._guard():
            recorder.close(_SECONDS_TO_WRITE)
            self._order("finish")
            if not self._reports.done.wait(_SECONDS_TO_PUBLISH):
                self._reports.unsent = self._reports.undrawn = "publishing the run took too long"
        reports = self._reports = replace(self._reports)  # A copy, which no late report changes.
        self.unsent = reports.unsent if self.uri else None
        undrawn = reports.undrawn and f"the pictures could not be drawn: {reports.undrawn}"
        self.trouble = self.trouble or recorder.trouble or undrawn
        if self._temporary and self.folder and not self.unsent:
            shutil.rmtree(self.folder, ignore_errors=True)
            self.folder = None

    def _choose_destination(self, uri: str | None, experiment: str | None) -> None:
        earlier = stored_receipt(History(self.folder)) if self.folder else None
        self.uri = choose_store(uri, earlier)
        receipt = Receipt(without_password(self.uri), choose_experiment(experiment, earlier))
        self._receipt = receipt
        if earlier and (earlier.uri, earlier.experiment) == (receipt.uri, receipt.experiment):
            self._reports.run_id = earlier.run_id
            self._reports.experiment_id = earlier.experiment_id

    def _follow(self) -> None:
        """Note where the run is bound, for a later `skerry sync`, and have it published."""
        assert self.folder
        history = History(self.folder)
        if self._receipt and not history.receipt_file.exists():
            self._reports.run_id = None
            self._receipt.save(history)
        self._order("follow")

    def _order(self, verb: str) -> None:
        experiment = self._receipt and self._receipt.experiment
        CHANNEL.order(
            verb, self._reports, folder=str(self.folder), uri=self.uri, experiment=experiment
        )

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.trouble = self.trouble or f"tracking failed: {error!r}"
