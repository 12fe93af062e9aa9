"""What the driver does while Ray starts and kernels compile. None of it needs compiling."""

import time
from collections.abc import Callable

from cluster.incumbent import Incumbent
from cluster.publisher import Publisher
from cluster.storage.run_state import Candidate, RunState
from islands.exact.island import SCHEDULES_PER_SECOND, Exact
from islands.exact.limits import is_small
from islands.protocol import Setup, Slice
from problems.decoding.construction import checked, first_schedule, serial_starts
from problems.decoding.homing import own_schedule
from problems.errors import EnvironmentFailure
from problems.model.problem import Problem
from problems.model.project import Project
from problems.model.solution import Solution
from problems.runtime.events import Notice

# Beyond this, plain Python takes longer over a schedule than the islands take to start.
_MOST_CONSTRUCTED_ACTIVITIES = 5_000
# Different strategies prove different projects, and it takes this many to run the main ones.
_WORKERS = 8
# CP-SAT's turn lasts this long even if the islands are ready, but only a share of a short run.
_TURN_SECONDS, _TURN_SHARE = 1.0, 0.1
_MOST_SECONDS = 60
_LOOK_SECONDS = 0.02


class HeadStart:
    """Gives the incumbent a first schedule, and then whatever CP-SAT finds and proves."""

    def __init__(
        self, problem: Problem, state: RunState, incumbent: Incumbent, publisher: Publisher
    ) -> None:
        self._problem, self._state = problem, state
        self._incumbent, self._publisher = incumbent, publisher
        self._solver: Exact | None = None
        self._turn_ends = 0.0
        self._seen: Solution | None = None
        self._unshared: Solution | None = None

    def construct(self) -> None:
        """Publish a plan's own schedule, and one made in plain Python, if they keep the rules."""
        project = self._problem
        if not isinstance(project, Project):
            return
        if own := own_schedule(project):
            self._offer(own, "the plan")
        if len(project.activities) <= _MOST_CONSTRUCTED_ACTIVITIES and (
            first := first_schedule(project)
        ):
            self._offer(first, "first schedule")

    def start_solver(self) -> None:
        """Start CP-SAT on its own threads, if it is installed and the problem is small."""
        problem, best = self._problem, self._incumbent.claimed
        if best and isinstance(problem, Project) and problem.aim.is_whole:
            problem = problem.varied(deadline=round(best.solution.value))  # for a smaller model
        if not is_small(problem) or Exact.refusal(problem):
            return
        settings = self._state.settings
        setup = Setup(settings.seed, seconds=_MOST_SECONDS, parameters=Exact.Parameters(_WORKERS))
        self._solver = Exact(problem, setup)
        if best:
            self._solver.adopt(best.solution)
        turn = min(_TURN_SECONDS, _TURN_SHARE * (settings.time or 0))
        self._turn_ends = time.monotonic() + turn
        self.look(0)

    @property
    def is_solving(self) -> bool:
        return self._solver is not None

    @property
    def has_turn(self) -> bool:
        return time.monotonic() < self._turn_ends

    def solve_while(self, condition: Callable[[], bool]) -> None:
        """Wait for CP-SAT as long as it runs and the `condition` holds."""
        while self._solver and condition():
            self.look(_LOOK_SECONDS)

    def look(self, seconds: float) -> None:
        """Take in what CP-SAT has found, after waiting up to `seconds` for it to finish."""
        if not (solver := self._solver):
            return
        try:
            solver.advance(Slice(round(seconds * SCHEDULES_PER_SECOND)))
        except EnvironmentFailure as failure:
            self._publisher.emit(Notice(f"the islands go on alone, because {failure}"))
            self.close()
            return
        stats = solver.stats()
        self._incumbent.learn(stats)
        for best in solver.elites(1):
            maximise = self._problem.maximise
            if not self._seen or best.rank(maximise) < self._seen.rank(maximise):
                self._seen = best
                self._offer(_without_idle_time(self._problem, best), "exact")
        if stats.finished or time.monotonic() > self._turn_ends + _MOST_SECONDS:
            self.close()

    def take_best(self) -> Solution | None:
        """The best schedule from here that the islands have not had yet."""
        best, self._unshared = self._unshared, None
        return best

    def meanwhile(self, islands_search: bool) -> Solution | None:
        """For the coordinator to call at each step. When CP-SAT ends, its best is handed over."""
        self.look(0)
        if islands_search and not self.has_turn:
            self.close()
        return None if self._solver else self.take_best()

    def close(self) -> None:
        if self._solver:
            self._solver.close()
        self._solver = None

    def _offer(self, solution: Solution, method: str) -> None:
        if self._incumbent.offer(Candidate(solution)):
            self._unshared = solution
            self._publisher.note_improvement(method)
            self._publisher.publish_best()


def _without_idle_time(problem: Problem, solution: Solution) -> Solution:
    """CP-SAT leaves an activity anywhere within its float, but a planner expects it early."""
    if not (isinstance(problem, Project) and problem.aim.is_time):
        return solution
    chosen = problem if solution.modes is None else problem.in_modes(solution.modes.tolist())
    starts = serial_starts(chosen, solution.starts.tolist())
    early = None if starts is None else checked(problem, Solution(0, starts, modes=solution.modes))
    return early if early and early.rank(False) <= solution.rank(False) else solution
