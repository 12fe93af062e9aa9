"""A SQLite store: its file, the artifacts beside it, and where both are after a move.

MLflow stores absolute paths and has no call that changes them, so this reads its tables itself.
"""

import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import quote, unquote, urlparse
from urllib.request import url2pathname

_SQLITE = "sqlite:///"
_ARTIFACTS = "mlruns"
_SECONDS_FOR_A_LOCK = 20  # as MLflow itself waits
_EXPERIMENTS_WITH_SEARCHES = """
    SELECT experiment_id, name, artifact_location FROM experiments WHERE EXISTS (
        SELECT 1 FROM runs JOIN tags USING (run_uuid)
        WHERE runs.experiment_id = experiments.experiment_id AND key = 'skerry.search')
"""


def sqlite_file(uri: str) -> Path | None:
    """The store's file, or None if it is not a SQLite store."""
    if not uri.startswith(_SQLITE):
        return None
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0]))


def sqlite_uri(file: Path) -> str:
    return _SQLITE + re.sub("[%?]", lambda sign: quote(sign[0]), file.absolute().as_posix())


def artifacts_beside(file: Path, experiment: str) -> Path:
    """Where a new experiment of the store in `file` keeps its artifacts."""
    return file.parent / _ARTIFACTS / re.sub(r"\W", "_", experiment)[:100]


def store_that_came_along(file: Path, run_folder: Path, run_id: str) -> Path | None:
    """A namesake of `file` above a run's folder that holds the run: both were moved or copied."""
    for folder in run_folder.absolute().parents:
        candidate = folder / file.name
        if candidate == file:
            return None
        with (
            suppress(sqlite3.Error),
            closing(sqlite3.connect(f"{candidate.as_uri()}?mode=ro", uri=True)) as database,
        ):
            if database.execute("SELECT 1 FROM runs WHERE run_uuid = ?", [run_id]).fetchone():
                return candidate
    return None


def follow_move(file: Path) -> bool:
    """Point the store at the artifacts beside it, if they were moved. Says whether they were."""
    with closing(sqlite3.connect(file, timeout=_SECONDS_FOR_A_LOCK)) as database, database:
        for id, name, location in database.execute(_EXPERIMENTS_WITH_SEARCHES).fetchall():
            old = _local_path(location)
            if old and old.parent.name == _ARTIFACTS and old.parents[1] != file.parent:
                is_by_default = old.name in (str(id), artifacts_beside(file, name).name)
                new = file.parent / _ARTIFACTS / old.name
                _move_experiment(database, id, old, new, is_by_default)
        return database.total_changes > 0


def _move_experiment(
    database: sqlite3.Connection, id: int, old: Path, new: Path, is_by_default: bool
) -> None:
    """A place that the user chose elsewhere is left alone, as are artifacts that stayed behind."""
    found = database.execute("SELECT run_uuid FROM runs WHERE experiment_id = ?", [id])
    runs = [run for (run,) in found]
    came_along = {run for run in runs if (new / run).is_dir()}
    if not came_along and not (is_by_default and not old.parents[1].exists()):
        return
    database.execute(
        "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?", [new.as_uri(), id]
    )
    database.executemany(
        "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?",
        [
            ((new / run / "artifacts").as_uri(), run)
            for run in runs
            if run in came_along or not (old / run).exists()
        ],
    )


def _local_path(location: str) -> Path | None:
    if location.startswith("file:"):
        return Path(url2pathname(urlparse(location).path))
    return Path(location) if Path(location).is_absolute() else None
