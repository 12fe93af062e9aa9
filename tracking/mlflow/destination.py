"""Which MLflow store a run goes to and how much of it has arrived, without importing MLflow."""

import os
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote, urlencode

from problems.errors import InputError
from tracking.history import History, read_document, write_document

DEFAULT_EXPERIMENT = "skerry"
LOOPBACK, DEFAULT_PORT = "127.0.0.1", 5000

# Set before MLflow is imported, so that it contacts nothing but the store it is given.
PRIVATE_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "true",
}

_SQLITE = "sqlite:///"


@dataclass
class Receipt:
    """What the store at `uri` has of a run. `uri` holds no password.

    `offset` is how many bytes of the samples it has, and `files` when each file that it has was
    written. `sender` tells a sender whether another has been at work since its own last round.
    """

    uri: str
    experiment: str
    experiment_id: str | None = None
    run_id: str | None = None
    offset: int = 0
    files: dict[str, int] = field(default_factory=dict)
    sender: str | None = None

    def save(self, history: History) -> None:
        write_document(history.receipt_file, asdict(self))


def stored_receipt(history: History) -> Receipt | None:
    """The run's receipt. One that is damaged counts as none, since sending twice does no harm."""
    try:
        return Receipt(**read_document(history.receipt_file))
    except (InputError, TypeError):
        return None


def choose_store(given: str | None, earlier: Receipt | None = None) -> str:
    """The store asked for, else the one that the run began in, else MLflow's default."""
    default = _absolute(os.environ.get("MLFLOW_TRACKING_URI") or f"{_SQLITE}mlflow.db")
    if given:
        return _absolute(given)
    if earlier is None or earlier.uri == without_password(default):
        return default
    file = sqlite_file(earlier.uri)
    on_another_machine = file is not None and not file.exists()
    return default if on_another_machine else earlier.uri


def choose_experiment(given: str | None, earlier: Receipt | None = None) -> str:
    if earlier and not given:
        return earlier.experiment
    return given or os.environ.get("MLFLOW_EXPERIMENT_NAME") or DEFAULT_EXPERIMENT


def sqlite_file(uri: str) -> Path | None:
    if not uri.startswith(_SQLITE):
        return None
    return Path(unquote(uri.removeprefix(_SQLITE).partition("?")[0]))


def sqlite_uri(file: Path) -> str:
    return _SQLITE + re.sub("[%?]", lambda sign: quote(sign[0]), file.absolute().as_posix())


def _absolute(uri: str) -> str:
    file = sqlite_file(uri)
    return uri if file is None else sqlite_uri(file) + "".join(uri.partition("?")[1:])


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1@", text)


def link(receipt: Receipt, site: str | None = None) -> str | None:
    """The run's page: at `site`, else on its server, else where `skerry ui` serves it."""
    if receipt.run_id is None:
        return None
    site = site or (receipt.uri if is_server(receipt.uri) else f"http://{LOOPBACK}:{DEFAULT_PORT}")
    return page_url(site, f"experiments/{receipt.experiment_id}/runs/{receipt.run_id}")


def page_url(site: str, page: str, **query: str) -> str:
    """Without the workflow type, MLflow opens its pages for generative models."""
    query["workflowType"] = "machine_learning"
    return f"{site.rstrip('/')}/#/{page}?{urlencode(query, quote_via=quote)}"
