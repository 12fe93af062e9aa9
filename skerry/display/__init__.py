"""What the terminal shows of a search. All of it goes to standard error."""

from skerry.display.bench import BenchProgress
from skerry.display.closing import closing_lines
from skerry.display.search import Display

__all__ = ["BenchProgress", "Display", "closing_lines"]
