"""Reading a problem from a file of any format."""

from os import PathLike
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.files.benchmarks.read import BENCHMARK_SUFFIXES, benchmark_suffix, parse_benchmark
from problems.files.json.instance import from_document
from problems.files.json.text import parse_json
from problems.files.options import Notify, ReadOptions, flag, ignore
from problems.files.tables.read import read_tables
from problems.files.tables.settings import Settings
from problems.files.tables.source import Source
from problems.files.tables.workbook import is_workbook
from problems.files.text import decode, name_of, naming, read_bytes
from problems.model.problem import Problem
from problems.model.project import PROJECT_OBJECTIVES

__all__ = ["ReadOptions", "read"]

_TABLES = (".csv", ".tsv")
_FOREIGN = (".numbers", ".mpp", ".mpx", ".pod", ".xer", ".xml")
_TABLE_OPTIONS = ("resources", "machines", "sheet", "ignore_sheet", "column", "ignore_column")
# What old Excel files, MS Project files and workbooks with a password begin with.
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read(
    path: str | PathLike[str], options: ReadOptions | None = None, notify: Notify | None = None
) -> Problem:
    """Read a problem, or raise `InputError`. `notify` is told of everything that was assumed."""
    path = Path(path)
    settings = Settings(options or ReadOptions(), notify or ignore)
    with naming(path):
        content = read_bytes(path)
        if is_workbook(content):
            return read_tables(Source(path, content, settings), settings)
        if path.suffix.lower() in _FOREIGN or content.startswith(_COMPOUND_FILE):
            raise InputError("this format cannot be read; save it as CSV, or XLSX with no password")
        text = decode(content, settings.encoding, lambda said: settings.notify(f"{path}: {said}"))
        suffix = path.suffix.lower()
        if suffix not in (".json", *BENCHMARK_SUFFIXES, *_TABLES):
            suffix = _suffix_by_content(text)
        if suffix in _TABLES:
            return read_tables(Source(path, text, settings), settings)
        for name in _TABLE_OPTIONS:
            if getattr(settings.options, name):
                raise InputError(f"{flag(name)} applies only to CSV, TSV, XLSX, XLS and ODS files")
        if suffix == ".json":
            return _from_json(parse_json(text), name_of(path), settings)
        project = parse_benchmark(text, suffix, name_of(path), settings.objective)
        return settings.applied_to(project)


def _suffix_by_content(text: str) -> str:
    if text.lstrip().startswith("{"):
        return ".json"
    return benchmark_suffix(text) or ".csv"


def _from_json(document: Any, name: str, settings: Settings) -> Problem:
    objective = None
    if isinstance(document, dict):
        document = {"name": name} | _without_stray_spaces(document)
        # The file need not be complete before the options have added their terms.
        has_terms = settings.objective or settings.options.deadline is not None
        if has_terms and document.get("objective") in PROJECT_OBJECTIVES:
            objective = document.pop("objective")
    return settings.applied_to(from_document(document), objective)


def _without_stray_spaces(value: Any, depth: int = 7) -> Any:
    """The same with keys and texts trimmed, but for the user's own columns."""
    if isinstance(value, str):
        return value.strip()
    if depth and isinstance(value, list):
        return [_without_stray_spaces(entry, depth - 1) for entry in value]
    if depth and isinstance(value, dict):
        trimmed = {
            key.strip(): entry if key == "columns" else _without_stray_spaces(entry, depth - 1)
            for key, entry in value.items()
        }
        return trimmed if len(trimmed) == len(value) else value
    return value
