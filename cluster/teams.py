"""Who is searching in a timed run and how fast, from which the islands' portions follow."""

from dataclasses import dataclass

import numpy as np

from islands.teamwork import Portion

# A speed is measured over about this many reports, and is not trusted before the first few.
_REPORTS_REMEMBERED = 20
_LEAST_REPORTS = 3
# Portions move only when a speed has changed by this factor, since each move wastes some work.
_NOTABLE_CHANGE = 1.3


@dataclass
class _Speed:
    heard_at: float
    schedules: float
    reports: int = 0
    recent_schedules: float = 0
    recent_seconds: float = 0

    def note(self, seconds: float, schedules: float) -> None:
        fading = 1 - 1 / _REPORTS_REMEMBERED
        self.recent_schedules = fading * self.recent_schedules + schedules - self.schedules
        self.recent_seconds = fading * self.recent_seconds + seconds - self.heard_at
        self.heard_at, self.schedules, self.reports = seconds, schedules, self.reports + 1

    @property
    def per_second(self) -> float:
        known = self.reports >= _LEAST_REPORTS and self.recent_schedules * self.recent_seconds > 0
        return self.recent_schedules / self.recent_seconds if known else np.nan


class Team:
    """The searching islands of one method."""

    def __init__(self) -> None:
        self._speeds: dict[int, _Speed] = {}
        self._portions: dict[int, Portion] = {}
        self._reports_until_review = 0

    def join(self, island: int, seconds: float, schedules: float) -> None:
        self._speeds[island] = _Speed(seconds, schedules)
        self._reports_until_review = 0

    def hear(self, island: int, seconds: float, schedules: float) -> None:
        if island in self._speeds:
            self._speeds[island].note(seconds, schedules)
            self._reports_until_review -= 1
        else:
            self.join(island, seconds, schedules)

    def leave(self, island: int) -> None:
        self._speeds.pop(island, None)
        self._reports_until_review = 0

    @property
    def needs_review(self) -> bool:
        """A review looks at every island, so it waits until about all have reported."""
        return self._reports_until_review <= 0

    def portion(self, island: int) -> Portion:
        return self._portions[island]

    def silent_since(self, seconds: float) -> list[int]:
        return [island for island, speed in self._speeds.items() if speed.heard_at < seconds]

    def review(self) -> None:
        """Bring the portions up to date. An island of unknown speed counts as average."""
        islands, self._reports_until_review = sorted(self._speeds), len(self._speeds)
        speeds = np.array([self._speeds[island].per_second for island in islands])
        is_known = ~np.isnan(speeds)
        speeds[~is_known] = speeds[is_known].mean() if is_known.any() else 1
        lengths = speeds / speeds.sum()
        if islands == list(self._portions):
            ratios = lengths / [one.end - one.begin for one in self._portions.values()]
            if np.all(np.maximum(ratios, 1 / ratios) < _NOTABLE_CHANGE):
                return
        edges = np.append(0, np.cumsum(lengths)).tolist()
        self._portions = {
            island: Portion(rank, len(islands), edges[rank], edges[rank + 1])
            for rank, island in enumerate(islands)
        }
