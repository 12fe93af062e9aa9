"""`skerry report`"""

from pathlib import Path
from typing import Annotated

import typer


def report(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder.")]) -> None:
    """Draw a run's report.html and gantt.png again."""
    from tracking.history import History
    from tracking.report.pictures import write_pictures
    from tracking.report.saved import latest_result

    history = History(folder)
    write_pictures(history, latest_result(history))
    print(folder / "report.html")
