"""A series of searches: a line for each one that ends, and on a terminal a bar for them all."""

from contextlib import suppress
from typing import Self

from rich import progress as bars

from problems.runtime.events import Event, Finished, Notice, Progress, Started
from skerry.cli.display.terminal import Terminal, figure, printable


class BenchProgress:
    """A context manager, and a listener to each of `total` searches in turn."""

    def __init__(self, total: int, quiet: bool = False) -> None:
        self._terminal = Terminal()
        self._terminal.quiet = quiet
        self._total, self._done = total, 0
        self._bar = bars.Progress(
            bars.TextColumn("{task.description}", markup=False),
            bars.BarColumn(complete_style="cyan"),
            bars.TextColumn("{task.fields[standing]}", markup=False),
            bars.TimeRemainingColumn(),
            console=self._terminal,
            refresh_per_second=4,
            speed_estimate_period=600,
            transient=True,
            redirect_stdout=False,
            disable=quiet or not self._terminal.redraws,
        )
        self._task = self._bar.add_task("starting", total=total, standing="")

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            with suppress(OSError):
                self._bar.stop()

    def __call__(self, event: Event) -> None:
        match event:
            case Started():
                title = f"{self._done + 1}/{self._total} {printable(event.problem.name)}"
                self._bar.update(self._task, description=title, standing="")
            case Notice():
                self._terminal.say(event.text)
            case Progress():
                completed, standing = self._done + event.share_done, f"best {figure(event.best)}"
                self._bar.update(self._task, completed=completed, standing=standing)
            case Finished():
                self.advance(str(event.result))

    def advance(self, outcome: str) -> None:
        """Count one instance as done. `Finished` does so, which leaves those never searched."""
        self._done += 1
        self._bar.update(self._task, completed=self._done)
        self._terminal.say(f"[{self._done}/{self._total}] {outcome}")
