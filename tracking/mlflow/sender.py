"""Bringing an MLflow store up to date with a run's history. Any step can be repeated safely."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from getpass import getuser
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar
from uuid import uuid4

from problems.files.json.result import result_to_document
from problems.files.json.text import json_text
from problems.files.output import schedule_csv
from problems.files.plans.plan import PLAN_FILE
from problems.files.read import read
from problems.files.tables.spreadsheet_output import csv_bytes
from problems.model.rows import Row
from tracking.history import VERDICT_TAGS, History, Summary, read_document
from tracking.mlflow.destination import Destination, Receipt, is_server, stored_receipt
from tracking.mlflow.run_page import description
from tracking.mlflow.runs import (
    PARENT,
    RunDeleted,
    earlier_parent,
    is_deleted,
    open_experiment,
    runs_of_search,
)
from tracking.mlflow.store import Client, find_moved_artifacts, import_mlflow
from tracking.report.saved import PICTURES, read_solved

Item = TypeVar("Item")

# The second tag is hidden in the pages, as are all that begin with "mlflow.".
_NOTE, _OWN_NOTE = "mlflow.note.content", "mlflow.note.generated"
_SAMPLES_AT_ONCE = 200
_REQUESTS_AT_ONCE = 8
_LONGEST_KEY, _LONGEST_VALUE = 250, 5_000
_SECONDS_FOR_ANOTHER_SENDER = 30


class Sender:
    """Sends what the receipt says is missing: one parent run, and a child for each island.

    Args:
        history: What to send.
        destination: Where to send it.
        again: Whether to send all of it, with new runs in place of those that the user deleted.

    Attributes:
        answers: How many calls the store has answered.
        uploading: Whether a file is on its way, which may take long on a healthy line.
    """

    def __init__(self, history: History, destination: Destination, again: bool = False) -> None:
        self.receipt = replace(destination.blank_receipt(), sender=uuid4().hex)
        self.answers, self.uploading = 0, False
        self._history, self._destination, self._again = history, destination, again
        self._entities = import_mlflow().entities
        self._client: Any = None
        self._ids: dict[str, str] = {}
        self._deleted: set[str] = set()
        self._states: dict[str, str] = {}
        self._parameters: dict[str, str] = {}
        self._tags: dict[str, str] = {}

    def send(self, doomed: bool = False) -> None:
        """Raises whatever the store raises. The next call then starts by asking what arrived.

        Args:
            doomed: Whether this process may be killed at any moment, with the search. The runs
                are then marked as killed before anything else is sent.

        Raises:
            RunDeleted: If the user has deleted the parent run.
        """
        with self._history.lock("sending").acquire(timeout=_SECONDS_FOR_ANOTHER_SENDER):
            summary = self._history.summary()
            if doomed and summary.state == "RUNNING":
                summary.end("KILLED")
            if self._client and stored_receipt(self._history) == self.receipt:
                try:
                    self._send(summary)
                    return
                except Exception as error:
                    # This is how MLflow refuses a run that was deleted meanwhile.
                    if getattr(error, "error_code", None) != "INVALID_PARAMETER_VALUE":
                        raise
            self._send(summary, connect=True)

    def _send(self, summary: Summary, connect: bool = False) -> None:
        try:
            if connect:
                self._connect(summary)
            if summary.state == "KILLED":
                self._send_states(summary)
            self._add_islands(summary.islands, summary)
            self._send_samples(summary)
            self._send_description(summary)
            self._send_states(summary)
            self._send_files(summary)
        except Exception:
            self._client = None
            raise

    def _connect(self, summary: Summary) -> None:
        client = self._client = Client(self._destination.uri, self._count_answer)
        earlier = stored_receipt(self._history) or self._destination.blank_receipt()
        experiment = self._experiment(earlier)
        runs = runs_of_search(client, experiment.experiment_id, summary.key, earlier.run_id)
        runs_left = {name: run for name, run in runs.items() if not is_deleted(run.info)}
        self._ids = {name: run.info.run_id for name, run in runs_left.items()}
        self._states = {name: run.info.status for name, run in runs_left.items()}
        self._parameters = dict(runs[PARENT].data.params) if runs else {}
        self._tags = dict(runs[PARENT].data.tags) if runs else {}
        self.receipt.experiment_id = str(experiment.experiment_id)
        self.receipt.experiment_created = experiment.creation_time
        if not runs:
            self._create_run(PARENT, summary)
        find_moved_artifacts(self._destination.uri)
        if self._again or earlier.run_id != self._ids[PARENT]:
            earlier = self._destination.blank_receipt()
        self._deleted = set() if self._again else {*runs, *earlier.islands} - self._ids.keys()
        self.receipt.run_id, self.receipt.islands = self._ids[PARENT], earlier.islands
        self.receipt.offset, self.receipt.files = earlier.offset, earlier.files
        self.receipt.save(self._history)

    def _experiment(self, earlier: Receipt) -> Any:
        """A run stays in its experiment, though that has been renamed."""
        parent = None
        if earlier.run_id and earlier.experiment == self._destination.experiment:
            with suppress(*[RunDeleted] * self._again):
                parent = earlier_parent(self._client, earlier)
        if parent:
            return self._client.get_experiment(parent.info.experiment_id)
        return open_experiment(self._client, self._destination)

    def _count_answer(self) -> None:
        self.answers += 1

    def _for_each(self, items: Iterable[Item], send: Callable[[Item], object]) -> None:
        """A distant server's delays overlap, so that many islands take little longer than one."""
        threads = _REQUESTS_AT_ONCE if is_server(self._destination.uri) else 1
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(send, items))

    def _add_islands(self, names: Iterable[str], summary: Summary) -> None:
        if new := [name for name in names if name not in self._ids and name not in self._deleted]:
            self._for_each(new, lambda name: self._create_run(name, summary))
            self.receipt.islands = sorted({*self.receipt.islands, *new})
            self.receipt.save(self._history)

    def _create_run(self, name: str, summary: Summary) -> None:
        tags = {"skerry.search": summary.key, "mlflow.source.name": "skerry"}
        with suppress(KeyError, OSError):
            tags["mlflow.user"] = getuser()
        if name != PARENT:
            tags |= {"mlflow.parentRunId": self._ids[PARENT], "skerry.island": name}
        title = (name or summary.name)[:_LONGEST_KEY]
        run = self._client.create_run(self.receipt.experiment_id, summary.began, tags, title)
        self._ids[name], self._states[name] = run.info.run_id, "RUNNING"
        if name != PARENT:
            _, number, method = name.split(" ", 2)
            terms = {"instance": summary.name, "island": number, "method": method}
            self._log(run.info.run_id, _legal(terms), {})

    def _log(self, run_id: str, parameters: dict[str, str], tags: dict[str, str]) -> None:
        self._client.log_batch(
            run_id,
            params=[self._entities.Param(*item) for item in parameters.items()],
            tags=[self._entities.RunTag(*item) for item in tags.items()],
            synchronous=True,
        )

    def _send_description(self, summary: Summary) -> None:
        run_id = self._ids[PARENT]
        parameters = _legal(summary.parameters)
        parameters = {key: text for key, text in parameters.items() if key not in self._parameters}
        islands = [self._ids[name] for name in summary.islands if name in self._ids]
        note = description(summary, str(self.receipt.experiment_id), run_id, islands)
        tags = {**summary.tags, _OWN_NOTE: note}
        # A description that the user has rewritten is left alone.
        if self._tags.get(_NOTE) == self._tags.get(_OWN_NOTE):
            tags[_NOTE] = note
        tags = dict(_legal(tags).items() - self._tags.items())
        if parameters or tags:
            self._log(run_id, parameters, tags)
        self._parameters |= parameters
        self._tags |= tags
        for key in VERDICT_TAGS:
            if key in self._tags and key not in summary.tags:
                self._client.delete_tag(run_id, key)
                del self._tags[key]

    def _send_samples(self, summary: Summary) -> None:
        """A metric's step is the search time in milliseconds, so that curves can be compared."""
        samples = self._history.samples(self.receipt.offset)
        while chunk := list(islice(samples, _SAMPLES_AT_ONCE)):
            batches: dict[str, list[Any]] = defaultdict(list)
            for sample, _ in chunk:
                step = round(1000 * sample.seconds)
                for name, metrics in {PARENT: sample.metrics, **sample.islands}.items():
                    batches[name] += [
                        self._entities.Metric(_legal_key(key), value, sample.clock, step)
                        for key, value in metrics.items()
                    ]
            self._add_islands(batches, summary)
            self._for_each(
                [(self._ids[name], batch) for name, batch in batches.items() if name in self._ids],
                lambda run_and_batch: self._client.log_batch(*run_and_batch, synchronous=True),
            )
            self.receipt.offset = chunk[-1][1]
            self.receipt.save(self._history)

    def _send_states(self, summary: Summary) -> None:
        states = {PARENT: summary.state, **summary.islands}

        def send(name: str) -> None:
            state = states[name]
            # A resumption that was sent only after its end changes the end time alone.
            if state != "RUNNING" and (name == PARENT or self._states[name] != state):
                self._client.set_terminated(self._ids[name], state, summary.clock)
            elif self._states[name] != state:
                self._client.update_run(self._ids[name], state)
            self._states[name] = state

        self._for_each([name for name in states if name in self._ids], send)

    def _send_files(self, summary: Summary) -> None:
        history, parent = self._history, self._ids[PARENT]
        for file in [history.instance_file, *(history.run_folder / name for name in PICTURES)]:
            for _ in self._changed([file]):
                self._upload(parent, {file.name: file.read_bytes()})
        for _ in self._changed([history.best_file]):
            result = replace(read_solved(history.best_file, history.instance_file), run_id=parent)
            files = {"result.json": json_text(result_to_document(result)).encode()}
            if result.problem and result.value is not None:
                files["schedule.csv"] = csv_bytes(schedule_csv(result.problem, result.schedule))
            self._upload(parent, files)
        for (file,) in self._changed([history.run_folder / PLAN_FILE]):
            # Unless the run began with a plan, a file of this name is the user's own.
            original = getattr(read(history.instance_file), "original", None)
            if original and original.source:
                self._upload(parent, {PLAN_FILE: file.read_bytes()})
        for island_files in self._changed(history.islands_folder.glob("*.json")):
            self._send_island_bests(island_files, summary)

    def _send_island_bests(self, files: list[Path], summary: Summary) -> None:
        problem = read(self._history.instance_file)
        bests = {best["island"]: best["schedule"] for best in map(read_document, files)}

        def send(name: str) -> None:
            table = schedule_csv(problem, [Row(**row) for row in bests[name]])
            self._upload(self._ids[name], {"schedule.csv": csv_bytes(table)})

        self._add_islands(bests, summary)
        self._for_each([name for name in bests if name in self._ids], send)

    def _changed(self, files: Iterable[Path]) -> Iterator[list[Path]]:
        """Those written since they were sent, if any. They count as sent once the loop ends."""
        written = {file: file.stat().st_mtime_ns for file in files if file.exists()}
        changed = [file for file in written if self.receipt.files.get(file.name) != written[file]]
        if changed:
            yield changed
            self.receipt.files |= {file.name: written[file] for file in changed}
            self.receipt.save(self._history)

    def _upload(self, run_id: str, files: dict[str, bytes]) -> None:
        with TemporaryDirectory() as folder:
            for name, content in files.items():
                Path(folder, name).write_bytes(content)
            self.uploading = True
            try:
                self._client.log_artifacts(run_id, folder)
            finally:
                self.uploading = False


def _legal_key(key: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", key)[:_LONGEST_KEY].strip(".") or "_"


def _legal(terms: dict[str, str]) -> dict[str, str]:
    return {_legal_key(key): text[:_LONGEST_VALUE] for key, text in terms.items()}
