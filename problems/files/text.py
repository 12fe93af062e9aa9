"""The one place where files are opened and decoded."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from problems.errors import Fault, InputError
from problems.files.code_pages import guess_code_page
from problems.files.options import Notify, ignore

LARGEST_FILE = 256 * 2**20

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE = 4096


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name on the input errors that have none yet."""
    try:
        yield
    except InputError as error:
        if error.file is not None:
            raise
        raise InputError(error.faults, path) from None


def name_of(path: Path) -> str:
    """The name of a problem that states none. A file's name need not be valid Unicode."""
    return path.stem.encode(errors="replace").decode().strip() or "project"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > LARGEST_FILE
            # A pipe has no size to ask for.
            content = b"" if too_large else file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"cannot read the file: {cause}", path) from None
    if too_large or len(content) > LARGEST_FILE:
        raise InputError(f"the file is larger than the limit of {LARGEST_FILE >> 20} MB", path)
    return content


def decode(content: bytes, encoding: str | None = None, notify: Notify = ignore) -> str:
    """The text of a file, with no byte-order mark and with `\\n` for every kind of line end."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or encoding or _detect(content, notify)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = f"this is not valid {encoding}: the file is damaged, or needs another --encoding"
        raise InputError(Fault(cause, f"line {line}")) from None
    except (LookupError, ValueError):
        raise InputError(f"--encoding: unknown encoding {encoding!r}") from None
    # DOS programs end a file with Ctrl-Z.
    text = re.sub(r"\r\r?\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
    if "\0" in text:
        raise InputError("this is not a text file")
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _detect(content: bytes, notify: Notify) -> str:
    even, odd = content[:_SAMPLE:2], content[1:_SAMPLE:2]
    # Digits and separators have a zero byte in UTF-16, whatever the language.
    if odd.count(0) > len(odd) / 8 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 8 > odd.count(0):
        return "utf-16-be"
    if b"\0" in content.rstrip(b"\0"):
        raise InputError("this is not a text file")
    if content.isascii():
        return "utf-8"
    # Text in a code page is seldom valid UTF-8 by chance, so a few bad bytes mean damage.
    text = content.decode("utf-8", "surrogateescape")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    damaged = len(text) - len(content.decode("utf-8", "ignore"))
    if 3 * damaged <= beyond_ascii:
        return "utf-8"
    code_page, sample = guess_code_page(content)
    notify(f"not UTF-8, so read as {code_page}; if {sample!r} looks wrong, give --encoding")
    return code_page
