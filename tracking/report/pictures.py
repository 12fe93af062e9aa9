"""Writing a run's gantt.png and report.html."""

from problems.files.atomic import write_atomically
from problems.model.result import Result
from tracking.history import History
from tracking.report.gantt import gantt_png
from tracking.report.html import report_html


def write_pictures(history: History, result: Result) -> None:
    write_atomically(history.run_folder / "gantt.png", gantt_png(result))
    write_atomically(history.run_folder / "report.html", report_html(result, history))
