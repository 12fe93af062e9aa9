"""Reading a problem from a file of any format."""

from os import PathLike
from pathlib import Path

from problems.formats.instance_json import from_document
from problems.formats.json_text import parse_json
from problems.formats.mplib import parse_mplib
from problems.formats.options import Notify, ReadOptions, ignore
from problems.formats.patterson import parse_patterson
from problems.formats.psplib import parse_psplib
from problems.formats.text import decode, naming, read_bytes
from problems.problem import Problem

__all__ = ["ReadOptions", "read"]

_BENCHMARKS = {".sm": parse_psplib, ".rcp": parse_patterson, ".rcmp": parse_mplib}


def read(
    path: str | PathLike[str], options: ReadOptions | None = None, notify: Notify | None = None
) -> Problem:
    path, options = Path(path), options or ReadOptions()
    with naming(path):
        text = decode(read_bytes(path), options.encoding, notify or ignore)
        if path.suffix.lower() in _BENCHMARKS:
            return _BENCHMARKS[path.suffix.lower()](text, path.stem)
        return from_document(parse_json(text))
