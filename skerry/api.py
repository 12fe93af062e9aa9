"""The functions of the Python API."""

import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import Any
from warnings import warn

from cluster.ray.connection import Connection
from problems import checker
from problems.errors import InputError, SkerryError
from problems.files import read as reader
from problems.files.schedules import check_file
from problems.model.problem import Problem
from problems.model.rows import Row
from skerry.cli.reading_flags import Reading, read_options
from skerry.config import configured
from skerry.launch import Callback, Launcher, Run
from skerry.options import MethodChoice, Options
from skerry.result import Result

PathName = str | PathLike[str]
Duration = float | str | timedelta
Methods = MethodChoice | Sequence[MethodChoice]


def read(path: PathName, **options: Any) -> Problem:
    """Read a problem from a file of any format. The keywords are the commands' reading options."""
    notices: list[str] = []
    problem = reader.read(path, read_options(Reading(), options), notices.append)
    for notice in notices:
        warn(notice, stacklevel=2)
    return problem


def check(problem: Problem, schedule: Result | Sequence[Row] | PathName) -> checker.Verdict:
    """Name each rule that a result, some rows or a schedule's file breaks, and find its value."""
    if isinstance(schedule, str | PathLike):
        return check_file(problem, schedule)
    return checker.check(problem, schedule.schedule if isinstance(schedule, Result) else schedule)


def solve(
    problem: Problem | PathName,
    *,
    time: Duration | None = None,
    schedules: int | None = None,
    target: float | None = None,
    islands: int | None = None,
    seed: int | None = None,
    method: Methods | None = None,
    parameters: Mapping[str, Mapping[str, Any]] | None = None,
    topology: str | None = None,
    migration_interval: float | None = None,
    migrants: int | None = None,
    replacement: str | None = None,
    stagnation: float | None = None,
    start_from: Result | Sequence[Row] | PathName | None = None,
    config: PathName | None = None,
    address: str | None = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    experiment: str | None = None,
    out: PathName | None = None,
    quiet: bool | None = None,
    progress: Callback | None = None,
) -> Result:
    """Search for a good schedule. The keywords are the options of `skerry solve`.

    Nothing is written without `out`, tracked without `track`, `tracking_uri` or `experiment`, or
    shown without `quiet=False`. `method` may hold your own Island classes. `progress` is given a
    `Progress` a few times a second, and stops the search by returning true. Ctrl-C stops it too,
    and either way the best so far is returned.
    """
    given = {name: value for name, value in locals().items() if name in vars(Options())}
    options, reading = configured(config, given)
    if isinstance(problem, str | PathLike):
        problem = read(problem, **reading)
    if not isinstance(problem, Problem):
        raise InputError(f"solve needs a Project, an Orders or a path, not {problem!r:.80}")
    if options.track is None:
        options = replace(options, track=bool(options.tracking_uri or options.experiment))
    return _launch(options, progress, lambda launcher: launcher.solve(problem))


def resume(
    folder: PathName,
    *,
    time: Duration | None = None,
    schedules: int | None = None,
    target: float | None = None,
    islands: int | None = None,
    method: Methods | None = None,
    address: str | None = None,
    track: bool | None = None,
    tracking_uri: str | None = None,
    quiet: bool | None = None,
    progress: Callback | None = None,
) -> Result:
    """Go on with the run in `folder`, for what is left of its budget or for a new one.

    A checkpoint holds no code, so a run of your own Island classes needs them again as `method`.
    """
    given = {name: value for name, value in locals().items() if name in vars(Options())}
    return _launch(Options().updated(given), progress, lambda run: run.resume(Path(folder)))


@contextmanager
def session(address: str | None = None) -> Iterator[None]:
    """Keep one Ray, and its warm workers, for all the searches inside."""
    with Connection(address) as connection:
        while not connection.wait(1):
            pass
        yield


def _launch(options: Options, progress: Callback | None, go: Callable[[Launcher], Run]) -> Result:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {progress!r:.80}")
    launcher = Launcher(replace(options, quiet=options.quiet is not False), progress=progress)
    unclaimed = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    with launcher.stop.on_signals(*[signal.SIGINT] * unclaimed):
        run = go(launcher)
    result = Result(**vars(run.result))
    if run.error:
        if isinstance(run.error, SkerryError):
            vars(run.error)["result"] = result
        raise run.error
    if trouble := run.tracker.trouble or run.tracker.unsent:
        warn(trouble, stacklevel=3)
    return result
