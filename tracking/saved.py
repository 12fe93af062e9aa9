"""Reading a saved result back together with its problem."""

from dataclasses import replace
from pathlib import Path

from problems.formats.read import read
from problems.formats.result_json import read_result
from problems.problem import Problem
from problems.result import Result

PICTURES = ("gantt.png", "report.html")


def read_problem(file: Path) -> Problem:
    return read(file)


def read_solved(result_file: Path, instance_file: Path) -> Result:
    return replace(read_result(result_file), problem=read_problem(instance_file))
