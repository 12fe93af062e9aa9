"""How much work to give an island between two looks at the clock."""

_SLICE_GROWTH = 4


class Pace:
    """Sizes slices to last about `seconds`, whatever one schedule costs."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._size = 0
        self._seconds_each = 0.0

    def plan(self, seconds_left: float, schedules_left: float) -> tuple[int, float]:
        """The next slice's schedules, and the seconds that they are expected to take."""
        fitting = min(self._seconds, seconds_left) / max(self._seconds_each, 1e-9)
        size = max(1, int(min(fitting, _SLICE_GROWTH * self._size, schedules_left)))
        return size, size * self._seconds_each

    def learn(self, size: int, seconds: float) -> None:
        self._size, self._seconds_each = size, seconds / size
