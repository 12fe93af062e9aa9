"""What the terminal shows of a search. All of it goes to standard error."""

from skerry.cli.display.bench import BenchProgress
from skerry.cli.display.closing import closing_lines
from skerry.cli.display.search import Display

__all__ = ["BenchProgress", "Display", "closing_lines"]
