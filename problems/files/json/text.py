"""JSON as text: strict to read, and written one entry a line."""

import json
import re
from collections import Counter
from reprlib import repr as brief
from typing import Any

from problems.errors import Fault, InputError

FORMAT = 1

_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_LONGEST_INTEGER = 100


def parse_json(text: str) -> Any:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_integer)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        unclosed = text.lstrip().startswith("{") and not text.rstrip().endswith("}")
        cut_off = unclosed or not text[error.pos :].strip()
        cause = f"not valid JSON: {error.msg}{'; the file seems cut off' if cut_off else ''}"
        raise InputError(Fault(cause, f"line {error.lineno}, column {error.colno}")) from None
    except RecursionError:
        raise InputError("the JSON is nested far deeper than the format allows") from None
    except UnicodeEncodeError:
        raise InputError("a text holds half of a Unicode surrogate pair") from None
    return document


def require_known_format(document: Any) -> None:
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object, not {brief(document)}")
    version = document.get("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"this release reads format {FORMAT}, not format {brief(version)}")


def json_text(document: dict[str, Any]) -> str:
    """A line for each key, and one for each object in a list."""
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def laid_out(value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    lines = [f" {encode(key)}: {laid_out(value)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        name = entry.get("id", entry.get("name"))
        place = "" if name is None else f"in {brief(name)}"
        raise InputError(Fault(f"the key {brief(key)} is given twice", place))
    return entry


def _integer(digits: str) -> int:
    if len(digits) > _LONGEST_INTEGER:
        raise InputError(f"the number {digits[:20]}... has {len(digits):,} digits, far too many")
    return int(digits)
