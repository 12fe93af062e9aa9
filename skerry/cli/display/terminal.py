"""Standard error, with users' text kept as text."""

from contextlib import suppress
from datetime import timedelta

from rich.console import Console


class Terminal(Console):
    """Reads no markup, and lets the search go on when nobody reads what it prints."""

    def __init__(self) -> None:
        super().__init__(stderr=True, markup=False, emoji=False, highlight=False)

    @property
    def redraws(self) -> bool:
        return self.is_terminal and not self.is_dumb_terminal

    def say(self, text: str, style: str | None = None) -> None:
        with suppress(OSError):
            self.print(printable(text), style=style, soft_wrap=True)

    def on_broken_pipe(self) -> None:
        self.quiet = True


def printable(text: str) -> str:
    """The text without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1e7 else f"{value:,.7g}"


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 60 else str(timedelta(seconds=round(seconds)))
