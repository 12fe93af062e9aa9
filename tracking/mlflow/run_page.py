"""The description on a search's page in MLflow: its verdict, and links to what is hard to find."""

import json
from collections.abc import Sequence

from tracking.history import Summary
from tracking.mlflow.destination import page_url

# More ids than this would make the link longer than the tag that holds it.
_MOST_OVERLAID = 64


def description(summary: Summary, experiment_id: str, run_id: str, islands: Sequence[str]) -> str:
    """Markdown that holds none of the user's text.

    Args:
        summary: The search's summary.
        experiment_id: The experiment that holds its runs.
        run_id: Its parent run.
        islands: The ids of its child runs.
    """
    artifacts = f"experiments/{experiment_id}/runs/{run_id}/artifacts"
    links = {
        "Report": page_url("", f"{artifacts}/report.html"),
        "Gantt chart": page_url("", f"{artifacts}/gantt.png"),
    }
    if islands:
        # MLflow's page fails unless `runs` comes first.
        terms = {"runs": islands[:_MOST_OVERLAID], "metric": "best", "experiments": [experiment_id]}
        terms["plot_metric_keys"] = ["best"]
        query = {key: json.dumps(value, separators=(",", ":")) for key, value in terms.items()}
        links["Islands in one chart"] = page_url("", "metric", **query, x_axis="step")
    parts = [f"[{title}]({url.removeprefix('/')})" for title, url in links.items()]
    if summary.best is not None and summary.state != "RUNNING":
        parts.insert(0, f"**{summary.parameters['objective']} {summary.best:,.10g}**")
    return " · ".join(parts)
