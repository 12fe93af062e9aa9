"""Writing a file so that a crash or a full disk leaves the old one whole."""

import os
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from problems.errors import EnvironmentFailure

# Windows replaces no file that a program has open. A virus scanner soon lets go; Excel does not.
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8)


def write_atomically(path: Path, content: bytes | str) -> None:
    """Replace `path`, making its folder if need be. Text is written as UTF-8.

    If another program keeps the old file open, the new one is left beside it, as in
    `schedule.new.xlsx`, and the error says so.
    """
    draft = path.with_name(f".{path.name}.{uuid4().hex[:8]}.draft")
    spare = path.with_name(f"{path.stem}.new{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        if not _has_replaced(path, draft):
            if spare.exists():
                spare = spare.with_stem(f"{spare.stem}-{uuid4().hex[:4]}")
            draft.rename(spare)
            raise EnvironmentFailure(
                f"cannot replace {path}: it is read-only, or open in another program such as "
                f"Excel; the new version is in {spare.name} beside it"
            )
    except OSError as error:
        raise EnvironmentFailure(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _has_replaced(path: Path, draft: Path) -> bool:
    for pause in (0, *_PAUSES):
        if pause:
            time.sleep(pause)
        with suppress(PermissionError):
            draft.replace(path)
            return True
    return False
