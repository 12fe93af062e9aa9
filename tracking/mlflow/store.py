"""Opening an MLflow store so that it is quiet, private and quick to fail."""

import logging
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from platformdirs import user_cache_path

from problems.files.atomic import write_atomically
from tracking.mlflow.destination import PRIVATE_ENVIRONMENT, sqlite_file, sqlite_uri

# With MLflow's own retries, one call to a server that is down takes four minutes.
_DEFAULTS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


def import_mlflow() -> Any:
    os.environ.update({**_DEFAULTS, **os.environ, **PRIVATE_ENVIRONMENT})
    import mlflow

    logging.getLogger("mlflow").setLevel(logging.CRITICAL)
    return mlflow


def open_client(uri: str) -> Any:
    create_if_missing(uri)
    return import_mlflow().MlflowClient(uri)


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
