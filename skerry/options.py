"""The options of a search, checked in one place be they flags, keywords or a config file."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from islands.migration import REPLACEMENTS
from islands.topologies import TOPOLOGIES
from problems.errors import Fault, InputError, suggestion
from problems.model.result import Result
from problems.model.rows import Row

_SECONDS_IN = {"s": 1, "m": 60, "h": 3_600, "d": 86_400}
_DURATION_PART = r"(\d+\.?\d*|\.\d+)\s*(s|sec|m|min|h|d)\s*"
_LONGEST_SECONDS = 10**9
_MOST_ISLANDS = 10_000
_MOST_SCHEDULES = 10**15
_SHORTEST_SHARE = 1e-6

MethodChoice = str | type
Start = Path | Result | Sequence[Row]


@dataclass(frozen=True, kw_only=True)
class Options:
    """None stands for what was not given. `parameters` holds each method's, by its name."""

    time: float | None = None
    schedules: int | None = None
    target: float | None = None
    islands: int | None = None
    seed: int | None = None
    method: Sequence[MethodChoice] | None = None
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    topology: str | None = None
    migration_interval: float | None = None
    migrants: int | None = None
    replacement: str | None = None
    stagnation: float | None = None
    start_from: Start | None = None
    address: str | None = None
    track: bool | None = None
    tracking_uri: str | None = None
    experiment: str | None = None
    out: Path | None = None
    quiet: bool | None = None

    def updated(self, given: Mapping[str, Any], file: Path | None = None) -> "Options":
        """These options with the `given` ones in their place. Raises `InputError` for bad ones."""
        values, faults = {}, []
        for name, value in given.items():
            if name not in _READERS:
                faults.append(Fault(f"unknown option {name!r}{suggestion(name, _READERS)}"))
            elif value is not None:
                try:
                    values[name] = _READERS[name](value)
                except ValueError as wanted:
                    faults.append(Fault(f"{name} must be {wanted}, not {value!r:.80}"))
        if faults:
            raise InputError(faults, file)
        tables = values.get("parameters", {})
        values["parameters"] = {
            name: {**self.parameters.get(name, {}), **tables.get(name, {})}
            for name in {**self.parameters, **tables}
        }
        return replace(self, **values)


def _is_number(value: Any) -> bool:
    real: bool = isinstance(value, Real) and not isinstance(value, bool)
    return real and -1e300 < value < 1e300


def _seconds(value: Any) -> float:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    elif isinstance(value, str) and re.fullmatch(f"(?:{_DURATION_PART})+", value.lower().strip()):
        parts = re.findall(_DURATION_PART, value.lower())
        value = sum(float(amount) * _SECONDS_IN[unit[0]] for amount, unit in parts)
    elif isinstance(value, str):
        value = _parsed(value)
    if not _is_number(value) or not 0 < value <= _LONGEST_SECONDS:
        raise ValueError("a length of time above 0, such as 10, 90s, 5m or 2h")
    return float(value)


def _parsed(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _whole(least: int, most: int) -> Callable[[Any], int]:
    def read(value: Any) -> int:
        value = _parsed(value) if isinstance(value, str) else value
        integral = isinstance(value, Integral) and not isinstance(value, bool)
        if not (integral or (_is_number(value) and value % 1 == 0)) or not least <= value <= most:
            raise ValueError(f"a whole number from {least:,} to {most:,}")
        return int(value)

    return read


def _number(value: Any) -> float:
    if not _is_number(value):
        raise ValueError("a finite number")
    return float(value)


def _share(value: Any) -> float:
    if not _is_number(value) or not _SHORTEST_SHARE <= value <= 1:
        raise ValueError(f"a share of the budget, from {_SHORTEST_SHARE:f} to 1")
    return float(value)


def _one_of(known: Collection[str]) -> Callable[[Any], str]:
    def read(value: Any) -> str:
        if not isinstance(value, str) or value not in known:
            raise ValueError(f"one of {', '.join(known)}")
        return value

    return read


def _switch(value: Any) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError("text that is not empty")
    return value


def _path(value: Any) -> Path:
    if not isinstance(value, str | PathLike) or not str(value) or "\0" in str(value):
        raise ValueError("a path")
    return Path(value).expanduser()


def _start(value: Any) -> Start:
    rows = isinstance(value, list | tuple) and all(isinstance(row, Row) for row in value)
    if not rows and not isinstance(value, Result | str | PathLike):
        raise ValueError("a result, its rows, or the path of a result or a schedule")
    return _path(value) if isinstance(value, str | PathLike) else value


def _methods(value: Any) -> list[MethodChoice]:
    if isinstance(value, str):
        value = [name.strip() for name in value.split(",")]
    choices = list(value) if isinstance(value, list | tuple) else [value]
    if not choices or not all(isinstance(choice, MethodChoice) and choice for choice in choices):
        raise ValueError("one or more names of methods, or Island classes")
    return choices


def _tables(value: Any) -> Mapping[str, Mapping[str, Any]]:
    if not isinstance(value, Mapping) or not all(
        isinstance(name, str) and isinstance(table, Mapping) for name, table in value.items()
    ):
        raise ValueError("a table of parameters for each method's name")
    return value


_READERS: dict[str, Callable[[Any], Any]] = {
    "time": _seconds,
    "schedules": _whole(1, _MOST_SCHEDULES),
    "target": _number,
    "islands": _whole(1, _MOST_ISLANDS),
    "seed": _whole(0, 2**64 - 1),
    "method": _methods,
    "parameters": _tables,
    "topology": _one_of(TOPOLOGIES),
    "migration_interval": _share,
    "migrants": _whole(0, 1_000),
    "replacement": _one_of(REPLACEMENTS),
    "stagnation": _share,
    "start_from": _start,
    "address": _text,
    "track": _switch,
    "tracking_uri": lambda value: _text(str(value) if isinstance(value, PathLike) else value),
    "experiment": _text,
    "out": _path,
    "quiet": _switch,
}
