"""XLSX workbooks, through openpyxl."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from itertools import repeat
from typing import Any
from zipfile import ZipFile

from problems.errors import InputError
from problems.files.tables.sheet import (
    MOST_CELLS,
    MOST_ROWS,
    Exact,
    Line,
    Sheet,
    Uncalculated,
    trimmed,
)

LARGEST_UNPACKED = 512 * 2**20

_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>\s*(<v\s*/>|<v></v>|</c>)")
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-F])_")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The sheets that hold something."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_sheets(content, with_formulas=_inspect_archive(content)))
    except InputError:
        raise
    except Exception as error:
        # zipfile, the XML parser and openpyxl raise a dozen kinds of error for a damaged file.
        cause = f"the workbook is damaged, cut off or not XLSX ({str(error)[:200]})"
        raise InputError(cause) from None


def _inspect_archive(content: bytes) -> bool:
    """Refuse what would unpack too large, and tell whether a formula may lack its value."""
    with ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            limit = f"{LARGEST_UNPACKED >> 20} MB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}")
        return any(
            _FORMULA_WITHOUT_VALUE.search(archive.read(name))
            for name in archive.namelist()
            if "worksheets/" in name
        )


def _sheets(content: bytes, with_formulas: bool) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    def opened(data_only: bool) -> Any:
        file = io.BytesIO(content)
        return closing(load_workbook(file, read_only=True, data_only=data_only, keep_links=False))

    cells = 0
    with opened(True) as values, opened(False) if with_formulas else closing(values) as formulas:
        for sheet in values.worksheets:
            sources = _rows(formulas[sheet.title]) if with_formulas else repeat(None)
            lines = []
            for number, (row, source) in enumerate(zip(_rows(sheet), sources, strict=False), 1):
                cells += len(row)
                if cells > MOST_CELLS or number > MOST_ROWS:
                    limit = f"{MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                    raise InputError(f"the workbook has more than the limit of {limit}")
                texts = [_text(cell, own) for cell, own in zip(row, source or row, strict=True)]
                if any(texts):
                    lines.append(Line(number, texts))
            if lines:
                yield Sheet(lines, sheet.title, hidden=sheet.sheet_state != "visible")


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some programs state a size that is smaller than the sheet.
    sheet.reset_dimensions()
    return iter(sheet.iter_rows())


def _text(cell: Any, source: Any) -> str:
    match cell.value:
        case None:
            lacks_value = source.data_type == "f" and cell.data_type == "n"
            return Uncalculated(source.value) if lacks_value else ""
        case str(text):
            return trimmed(_ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), text))
        case bool(truth):
            return str(truth).upper()
        case int(number) | float(number):
            if cell.number_format.endswith("%"):
                return Exact(f"{number * 100:.15g}%")
            return Exact(f"{number:.15g}" if number % 1 else int(number))
        case datetime() as moment if moment.time() == time():
            return moment.date().isoformat()
        case timedelta() as span:
            return Exact(f"{span / timedelta(hours=1):.15g} hours")
        case other:
            return str(other)
