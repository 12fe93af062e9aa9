"""Where capacities leave hardly any schedule by the deadline, the makespan search finds one."""

from islands.ordering.ga import Ga
from islands.protocol import Setup, Slice
from problems.model.project import Project
from problems.model.solution import Solution

_SLICES = 50
# The search runs without a pause, so it is kept to about a second.
_MOST_PLACEMENTS = 25_000_000


def within_capacities(
    project: Project, seed: int, schedules: float
) -> tuple[Solution | None, float]:
    """The first schedule found that ends by the deadline, else the shortest; and the work done."""
    budget = max(int(min(schedules, _MOST_PLACEMENTS / len(project.activities))), _SLICES)
    try:
        search = Ga(project, Setup(seed, schedules=budget))
    except ValueError:  # it sees at once that there is no schedule
        return None, 0
    for step in range(_SLICES):
        search.advance(Slice(budget // _SLICES, step / _SLICES, (step + 1) / _SLICES))
        if search.elites(1)[0].feasible:
            break
    return search.elites(1)[0], search.stats().schedules
