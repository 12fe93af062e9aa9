"""The flags of `solve`, `resume` and `bench` that are not options of the search."""

from pathlib import Path
from typing import Annotated

from typer import Option

from skerry.options import OUTPUT, SEARCH

AsJson = Annotated[bool, Option("--json", help="Print JSON alone.", rich_help_panel=OUTPUT)]
Config = Annotated[
    Path | None,
    Option(metavar="FILE", help="Take options from this TOML file.", rich_help_panel=SEARCH),
]
