"""Opening an MLflow store so that it is quiet, private and quick to fail."""

import logging
import os
import shutil
import sqlite3
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from platformdirs import user_cache_path

from problems.files.atomic import write_atomically
from tracking.mlflow.destination import PRIVATE_ENVIRONMENT
from tracking.mlflow.sqlite import follow_move, sqlite_file, sqlite_uri

# With MLflow's own retries, one call to a server that is down takes four minutes.
_DEFAULTS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


class Client:
    """MLflow's client for one store. It calls `on_answer` whenever the store has answered."""

    def __init__(self, uri: str, on_answer: Callable[[], None] = lambda: None) -> None:
        create_if_missing(uri)
        self._client, self._on_answer = import_mlflow().MlflowClient(uri), on_answer

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            answer = getattr(self._client, name)(*arguments, **keywords)
            self._on_answer()
            return answer

        return call


def adopt_environment(variables: Mapping[str, str]) -> None:
    """Make these the variables of this process. MLflow reads credentials there for each request."""
    wanted = {**_DEFAULTS, **variables, **PRIVATE_ENVIRONMENT}
    for name in os.environ.keys() - wanted.keys():
        os.environ.pop(name, None)
    os.environ.update(wanted.items() - os.environ.items())


def import_mlflow() -> Any:
    os.environ.update({n: _DEFAULTS[n] for n in _DEFAULTS if n not in os.environ})
    os.environ.update(PRIVATE_ENVIRONMENT)
    import mlflow

    logging.getLogger("mlflow").setLevel(logging.CRITICAL)
    return mlflow


def find_moved_artifacts(uri: str) -> None:
    """Have MLflow write beside a SQLite store that was moved, and not at its old place."""
    file = sqlite_file(uri)
    if file and follow_move(file):
        # MLflow remembers where each run's artifacts go, and has no public way to forget it.
        with suppress(ImportError, AttributeError):
            import_module("mlflow.tracking._tracking_service.utils")._artifact_repos_cache.clear()


def create_if_missing(uri: str) -> None:
    """Put a new SQLite store in place whole.

    MLflow builds one by a long series of migrations, and it is ruined if that is cut off or if
    two runs do it at once.
    """
    file = sqlite_file(uri)
    if file is None or file.exists():
        return
    empty_store = _empty_store()
    file.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=file.parent, prefix=".mlflow-") as folder:
        draft = Path(folder, file.name)
        write_atomically(draft, empty_store)
        try:
            file.hardlink_to(draft)
        except OSError:  # Another run was first, or the file system has no links.
            if not file.exists():
                shutil.move(draft, file)


def _empty_store() -> bytes:
    """The content of a new store, which is built once for each release of MLflow."""
    cache = os.environ.get("SKERRY_CACHE_DIR") or user_cache_path("skerry")
    cached = Path(cache, f"mlflow-{version('mlflow')}.db")
    with suppress(OSError):
        return cached.read_bytes()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        file = Path(folder, "mlflow.db")
        import_mlflow().MlflowClient(sqlite_uri(file)).search_experiments()
        # The default experiment names this run's directory. MLflow adds it again when it is gone.
        with closing(sqlite3.connect(file)) as database, database:
            database.execute("DELETE FROM experiments")
        content = file.read_bytes()
    with suppress(Exception):
        write_atomically(cached, content)
    return content
