"""Writing a run's gantt.png and report.html."""

from problems.files.atomic import write_atomically
from problems.model.result import Result
from tracking.history import History
from tracking.report.charts import chart_of
from tracking.report.gantt import gantt_png
from tracking.report.html import report_html

_MOST_PANELS = 250


def write_pictures(history: History, result: Result) -> None:
    chart = None if result.value is None else chart_of(result, _MOST_PANELS)
    write_atomically(history.run_folder / "gantt.png", gantt_png(result, chart))
    write_atomically(history.run_folder / "report.html", report_html(result, chart, history))
