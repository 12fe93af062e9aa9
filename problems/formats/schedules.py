"""Reading a schedule back."""

from os import PathLike

from problems.formats.result_json import read_result
from problems.rows import Row


def read_schedule(path: str | PathLike[str]) -> list[Row]:
    return list(read_result(path).schedule)
