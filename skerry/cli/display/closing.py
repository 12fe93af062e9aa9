"""The last words of a run: where its files are, and how to open it."""

import shlex
from contextlib import suppress
from pathlib import Path

from skerry.cli.display.terminal import printable
from tracking.mlflow.destination import is_server
from tracking.tracker import Tracker


def closing_lines(folder: Path | None, tracker: Tracker) -> list[str]:
    """For a tracker that is closed."""
    entries = []
    if folder is not None:
        entries.append(("Files", _near(folder)))
        if (folder / "report.html").exists():
            entries.append(("Report", _near(folder / "report.html")))
    argument = f" {shlex.quote(_near(tracker.folder))}" if tracker.folder else ""
    if tracker.unsent:
        entries.append(("MLflow", f"not all of the run was sent: {tracker.unsent}"))
        entries.append(("", f"send the rest with: skerry sync{argument}"))
    elif tracker.uri and tracker.url:
        if is_server(tracker.uri):
            entries.append(("MLflow", tracker.url))
        else:
            entries += [("MLflow", f"skerry ui{argument}"), ("", tracker.url)]
    if tracker.trouble:
        entries.append(("Warning", tracker.trouble))
    return [printable(f"{title:<8}{text}") for title, text in entries]


def _near(path: Path) -> str:
    with suppress(ValueError, OSError):
        return str(path.relative_to(Path.cwd()))
    return str(path)
