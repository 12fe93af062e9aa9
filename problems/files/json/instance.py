"""Skerry's own JSON for projects and orders. Its keys are the fields of the model's classes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass
from datetime import date
from functools import cache
from numbers import Integral, Real
from reprlib import repr as brief
from typing import Any

from problems.errors import InputError
from problems.files.json.text import FORMAT, require_known_format
from problems.model.calendar import Calendar
from problems.model.orders import Job, Machine, Orders, Weights
from problems.model.problem import Problem
from problems.model.project import Activity, Link, Project, Resource, Summary
from problems.model.validation import Inspector
from problems.objectives import OBJECTIVES

_LISTS: dict[str, type] = {
    "resources": Resource,
    "activities": Activity,
    "summaries": Summary,
    "machines": Machine,
    "jobs": Job,
}
_OBJECTS: dict[str, type] = {"weights": Weights, "calendar": Calendar}


def to_document(problem: Problem) -> dict[str, Any]:
    """Everything that is not a default, in plain JSON types."""
    entries = _plain(problem)
    lists = {key: entries.pop(key) for key in _LISTS if key in entries}
    head = {"format": FORMAT, "name": problem.name, "objective": problem.objective}
    return head | entries | lists


def from_document(document: Any) -> Problem:
    require_known_format(document)
    terms = {key: value for key, value in document.items() if key != "format"}
    if "schedule" in terms and "status" in terms:
        raise InputError("this is a result, not a problem; its run folder has an instance.json")
    inspector = Inspector()
    objective = terms.get("objective") or ("profit" if "jobs" in terms else "makespan")
    if not isinstance(objective, str) or objective not in OBJECTIVES:
        inspector.unknown("objective", "objective", objective, OBJECTIVES)
        inspector.raise_faults()
    kind: type[Problem] = Project
    if objective == "profit":
        kind = Orders
        terms.pop("objective", None)
    values = _values(kind, terms, inspector)
    for key in _LISTS.keys() & values.keys():
        if inspector.sequence(key, values[key]):
            values[key] = _members(key, values[key], inspector)
    for key in _OBJECTS.keys() & values.keys():
        values[key] = _object(_OBJECTS[key], values[key], Inspector(key, (key,), inspector.faults))
    inspector.faults.sort(key=lambda fault: str(fault.path[0]))
    inspector.raise_faults()
    return kind(**values)


def _plain(value: Any) -> Any:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if is_dataclass(value):
        kind: type = type(value)
        defaults = _defaults(kind)
        return {key: _plain(entry) for key, entry in vars(value).items() if entry != defaults[key]}
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [_plain(entry) for entry in value]
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


@cache
def _defaults(kind: type) -> dict[str, Any]:
    """Each field of a data class with its default, which is `MISSING` where it is required."""
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(kind)
    }


def _members(key: str, entries: Sequence[Any], inspector: Inspector) -> list[Any]:
    kind, members = _LISTS[key], []
    for index, entry in enumerate(entries):
        name = entry.get("id", entry.get("name")) if isinstance(entry, dict) else None
        item = inspector.item(kind.__name__.lower(), key, index, name)
        if name is None:
            item = Inspector(f"{key}, entry {index + 1}", item.path, item.faults)
        members.append(_object(kind, entry, item))
    return members


def _object(kind: type, entry: Any, item: Inspector) -> Any:
    """An instance of `kind`, or None after a fault. The model checks the values themselves."""
    if not isinstance(entry, dict):
        item.fault("", f"expected an object in braces, not {brief(entry)}")
        return None
    faults_before = len(item.faults)
    values = _values(kind, entry, item)
    if isinstance(values.get("after"), list):
        values["after"] = [
            _object(Link, link, item) if isinstance(link, dict) else _id(link)
            for link in values["after"]
        ]
    return kind(**values) if len(item.faults) == faults_before else None


def _values(kind: type, entry: dict[str, Any], item: Inspector) -> dict[str, Any]:
    defaults = _defaults(kind)
    values = {}
    for key, value in entry.items():
        if key not in defaults:
            item.unknown(key, "key", key, defaults)
        elif value is not None or isinstance(defaults[key], int):
            values[key] = _READINGS[key](value) if key in _READINGS else value
    for key, default in defaults.items():
        if default is MISSING and key not in values:
            item.fault(key, f"the key {key!r} is missing")
    return values


def _id(value: Any) -> Any:
    value = _whole(value)
    return str(value) if type(value) is int else value


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _date(value: Any) -> Any:
    with suppress(TypeError, ValueError):
        return date.fromisoformat(value)
    return value


def _each(reading: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def read_each(values: Any) -> Any:
        if isinstance(values, dict):
            return {key: reading(value) for key, value in values.items()}
        return [reading(value) for value in values] if isinstance(values, list) else values

    return read_each


# Other programs write 3.0 for 3 and numbers for ids, and JSON has no dates.
_READINGS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("duration", "release", "deadline", "lag", "capacity", "norm"), _whole),
    "id": _id,
    "members": _each(_id),
    "uses": _each(_whole),
    "start": _date,
    "holidays": _each(_date),
}
