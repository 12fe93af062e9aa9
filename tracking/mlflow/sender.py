"""Bringing an MLflow store up to date with a run's history. Any step can be repeated safely."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from getpass import getuser
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from problems.files.json.result import result_to_document
from problems.files.json.text import json_text
from problems.files.output import schedule_csv
from problems.files.read import read
from problems.files.tables.spreadsheet_output import csv_bytes
from problems.model.rows import Row
from tracking.history import VERDICT_TAGS, History, Summary, read_document
from tracking.mlflow.destination import Receipt, sqlite_file, stored_receipt, without_password
from tracking.mlflow.run_page import description
from tracking.mlflow.store import import_mlflow, open_client
from tracking.report.saved import PICTURES, read_solved

_PARENT = ""
# The second tag is hidden in the pages, as are all that begin with "mlflow.".
_NOTE, _OWN_NOTE = "mlflow.note.content", "mlflow.note.generated"
_SAMPLES_AT_ONCE = 200
_LONGEST_KEY, _LONGEST_VALUE = 250, 5_000
_SECONDS_FOR_ANOTHER_SENDER = 30


class Sender:
    """Sends what the receipt says is missing: one parent run, and a child for each island."""

    def __init__(self, history: History, uri: str, experiment: str) -> None:
        self.receipt = Receipt(without_password(uri), experiment, sender=uuid4().hex)
        self._history, self._uri = history, uri
        self._entities = import_mlflow().entities
        self._client: Any = None
        self._ids: dict[str, str] = {}
        self._states: dict[str, str] = {}
        self._parameters: dict[str, str] = {}
        self._tags: dict[str, str] = {}

    def send(self) -> None:
        """Raises whatever the store raises. The next call then starts by asking what arrived."""
        with self._history.lock("sending").acquire(timeout=_SECONDS_FOR_ANOTHER_SENDER):
            summary = self._history.summary()
            try:
                if self._client is None or stored_receipt(self._history) != self.receipt:
                    self._connect(summary)
                self._send_samples(summary)
                self._send_description(summary)
                self._send_states(summary)
                self._send_files(summary)
            except Exception:
                self._client = None
                raise

    def _connect(self, summary: Summary) -> None:
        """Find the search's runs by their key: a call that timed out may still have made one."""
        self._client = open_client(self._uri)
        experiment_id = self.receipt.experiment_id = self._experiment_id()
        self._ids, self._states, self._parameters, self._tags = {}, {}, {}, {}
        for run in self._runs(experiment_id, summary.key):
            name = run.data.tags.get("skerry.island", _PARENT)
            self._ids[name], self._states[name] = run.info.run_id, run.info.status
            if name == _PARENT:
                self._parameters, self._tags = dict(run.data.params), dict(run.data.tags)
        if _PARENT not in self._ids:
            self._ids.clear()
        run_id = self._run_id(_PARENT, summary)
        earlier = stored_receipt(self._history)
        if earlier is None or earlier.run_id != run_id:
            earlier = Receipt(self.receipt.uri, self.receipt.experiment)
        self.receipt = replace(
            self.receipt, run_id=run_id, offset=earlier.offset, files=earlier.files
        )
        self.receipt.save(self._history)

    def _runs(self, experiment_id: str, key: str) -> Iterator[Any]:
        token, wanted = None, f"tags.`skerry.search` = '{key}'"
        while True:
            page = self._client.search_runs([experiment_id], wanted, page_token=token)
            yield from page
            if not (token := page.token):
                return

    def _experiment_id(self) -> str:
        """A deleted experiment keeps its name in MLflow, so its successor gets a number."""
        wanted = self.receipt.experiment
        names = (wanted if number == 1 else f"{wanted} {number}" for number in count(1))
        while True:
            name = next(names)
            experiment = self._client.get_experiment_by_name(name) or self._new_experiment(name)
            if experiment.lifecycle_stage == "active":
                return str(experiment.experiment_id)

    def _new_experiment(self, name: str) -> Any:
        file = sqlite_file(self._uri)
        beside_store = file and (file.parent / "mlruns" / re.sub(r"\W", "_", name)[:100]).as_uri()
        # Without this tag the experiment opens on MLflow's pages for generative models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        try:
            self._client.create_experiment(name, beside_store, tags)
        except Exception as error:
            if getattr(error, "error_code", None) != "RESOURCE_ALREADY_EXISTS":
                raise
        return self._client.get_experiment_by_name(name)

    def _run_id(self, name: str, summary: Summary) -> str:
        if name not in self._ids:
            tags = {"skerry.search": summary.key, "mlflow.source.name": "skerry"}
            with suppress(KeyError, OSError):
                tags["mlflow.user"] = getuser()
            if name != _PARENT:
                tags |= {"mlflow.parentRunId": self._ids[_PARENT], "skerry.island": name}
            title = (name or summary.name)[:_LONGEST_KEY]
            run = self._client.create_run(self.receipt.experiment_id, summary.began, tags, title)
            self._ids[name], self._states[name] = run.info.run_id, "RUNNING"
            if name != _PARENT:
                _, number, method = name.split(" ", 2)
                terms = {"instance": summary.name, "island": number, "method": method}
                self._log(run.info.run_id, _legal(terms), {})
        return self._ids[name]

    def _log(self, run_id: str, parameters: dict[str, str], tags: dict[str, str]) -> None:
        self._client.log_batch(
            run_id,
            params=[self._entities.Param(*item) for item in parameters.items()],
            tags=[self._entities.RunTag(*item) for item in tags.items()],
            synchronous=True,
        )

    def _send_description(self, summary: Summary) -> None:
        run_id = self._ids[_PARENT]
        parameters = _legal(summary.parameters)
        parameters = {key: text for key, text in parameters.items() if key not in self._parameters}
        islands = [self._run_id(name, summary) for name in summary.islands]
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
                for name, metrics in {_PARENT: sample.metrics, **sample.islands}.items():
                    batches[name] += [
                        self._entities.Metric(_legal_key(key), value, sample.clock, step)
                        for key, value in metrics.items()
                    ]
            for name, batch in batches.items():
                self._client.log_batch(self._run_id(name, summary), batch, synchronous=True)
            self.receipt.offset = chunk[-1][1]
            self.receipt.save(self._history)

    def _send_states(self, summary: Summary) -> None:
        for name, state in {_PARENT: summary.state, **summary.islands}.items():
            run_id = self._run_id(name, summary)
            # A resumption that was sent only after its end changes the end time alone.
            if state != "RUNNING" and (name == _PARENT or self._states[name] != state):
                self._client.set_terminated(run_id, state, summary.clock)
            elif self._states[name] != state:
                self._client.update_run(run_id, state)
            self._states[name] = state

    def _send_files(self, summary: Summary) -> None:
        history, parent = self._history, self._ids[_PARENT]
        pictures = [history.run_folder / name for name in PICTURES]
        for file in self._changed(history.instance_file, *pictures):
            self._client.log_artifact(parent, str(file))
        for file in self._changed(history.best_file):
            result = replace(read_solved(file, history.instance_file), run_id=parent)
            with self._upload(parent) as folder:
                document = json_text(result_to_document(result))
                (folder / "result.json").write_bytes(document.encode())
                if result.problem and result.value is not None:
                    table = schedule_csv(result.problem, result.schedule)
                    (folder / "schedule.csv").write_bytes(csv_bytes(table))
        problem = None
        for file in self._changed(*history.islands_folder.glob("*.json")):
            problem, best = problem or read(history.instance_file), read_document(file)
            table = schedule_csv(problem, [Row(**row) for row in best["schedule"]])
            with self._upload(self._run_id(best["island"], summary)) as folder:
                (folder / "schedule.csv").write_bytes(csv_bytes(table))

    def _changed(self, *files: Path) -> Iterator[Path]:
        """The files written since they were sent. Each counts as sent once the loop moves on."""
        for file in filter(Path.exists, files):
            written = file.stat().st_mtime_ns
            if self.receipt.files.get(file.name) != written:
                yield file
                self.receipt.files[file.name] = written
                self.receipt.save(self._history)

    @contextmanager
    def _upload(self, run_id: str) -> Iterator[Path]:
        with TemporaryDirectory() as folder:
            yield Path(folder)
            self._client.log_artifacts(run_id, folder)


def describe(error: Exception) -> str:
    """The root cause in one line, without the layers that MLflow and its libraries wrap it in."""
    cause: BaseException = error
    while deeper := cause.__cause__ or cause.__context__:
        cause = deeper
    text = without_password(str(cause)).strip().partition("\n")[0]
    return text[:300] or type(cause).__name__


def _legal_key(key: str) -> str:
    return re.sub(r"[^\w.\- ]", "_", key)[:_LONGEST_KEY].strip(".") or "_"


def _legal(terms: dict[str, str]) -> dict[str, str]:
    return {_legal_key(key): text[:_LONGEST_VALUE] for key, text in terms.items()}
