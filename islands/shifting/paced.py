"""Runs that are paced by the budget, so that the last is cold exactly at its end."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

from islands.protocol import Slice, Stats
from islands.shifting.search import WalkingIsland


class PacedIsland(WalkingIsland):
    """Run `n` lasts from the share `edges[n]` of the budget to the next."""

    edges: list[float]

    def advance(self, work: Slice) -> None:
        if work.end <= work.begin:
            self.advance_unpaced(work)
            return
        run, edges = self.state.run, self.edges
        rate = work.schedules / (work.end - work.begin)
        for number in range(
            bisect_right(edges, work.begin) - 1, bisect_left(edges, min(work.end, 1))
        ):
            opens, closes = edges[number : number + 2]
            if number != run.number[0]:
                self.next_run(opens)
                run.number[0] = number
            begin, end = max(work.begin, opens), min(work.end, closes)
            first, last = ((share - opens) / (closes - opens) for share in (begin, end))
            self.follow_course(first, last, rate * (end - begin))
            run.done[0] = last

    def advance_unpaced(self, work: Slice) -> None:
        """For work that has no place in the budget. The runs then go by their length."""
        super().advance(work)

    def stats(self) -> Stats:
        """The mean is the walk's own value, so that a long, hot run does not look stagnant."""
        stats = super().stats()
        if stats.mean is None and not self.elites(1)[0].feasible:
            return stats
        return replace(stats, mean=self.solution_of(self.state.walk.starts).value)
