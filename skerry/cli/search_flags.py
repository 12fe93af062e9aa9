"""The flags that `solve`, `resume` and `bench` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer


def _option(panel: str, metavar: str, help: str, *names: str) -> Any:
    return typer.Option(
        *names, metavar=metavar or None, help=help, rich_help_panel=panel, show_default=False
    )


_LIMITS, _SEARCH, _OUTPUT = "Limits", "The search", "Output and tracking"
Text = str | None


@dataclass(frozen=True)
class Running:
    """What may change when a run is resumed."""

    time: Annotated[Text, _option(_LIMITS, "TIME", "Search time, such as 10, 5m or 2h.")] = None
    schedules: Annotated[Text, _option(_LIMITS, "N", "Schedules over all islands.")] = None
    target: Annotated[float | None, _option(_LIMITS, "VALUE", "Stop at a value this good.")] = None
    islands: Annotated[int | None, _option(_SEARCH, "N", "One for each CPU unless given.")] = None
    address: Annotated[Text, _option(_SEARCH, "HOST:PORT", "Join this Ray cluster.")] = None
    tracking_uri: Annotated[Text, _option(_OUTPUT, "URI", "The MLflow store or server.")] = None
    no_track: Annotated[bool, _option(_OUTPUT, "", "Leave MLflow out.", "--no-track")] = False
    json: Annotated[bool, _option(_OUTPUT, "", "Print JSON alone.", "--json")] = False
    quiet: Annotated[bool, _option(_OUTPUT, "", "Show no progress.", "--quiet")] = False

    def given(self) -> dict[str, Any]:
        """The flags as `Options` takes them, with None for those that are absent."""
        flags = {k: v for k, v in vars(self).items() if k not in ("no_track", "json", "config")}
        return flags | {"track": False if self.no_track else None, "quiet": self.quiet or None}


@dataclass(frozen=True)
class Searching(Running):
    seed: Annotated[int | None, _option(_SEARCH, "N", "With --schedules, runs repeat.")] = None
    method: Annotated[Text, _option(_SEARCH, "NAME[,NAME...]", "See `skerry methods`.")] = None
    topology: Annotated[
        Text, _option(_SEARCH, "NAME", "ring, band, torus, full, random or none.")
    ] = None
    start_from: Annotated[
        Path | None, _option(_SEARCH, "RESULT", "Begin from an earlier result or schedule.")
    ] = None
    config: Annotated[
        Path | None, _option(_SEARCH, "FILE", "Options, migration and parameters, in TOML.")
    ] = None
    experiment: Annotated[Text, _option(_OUTPUT, "NAME", "The MLflow experiment.")] = None
    out: Annotated[Path | None, _option(_OUTPUT, "DIR", "New, under runs/, unless given.")] = None
