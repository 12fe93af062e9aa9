"""The genetic algorithm as an island."""

from islands.ordering import stages
from islands.ordering.pool import Pool
from islands.ordering.pooled import PooledIsland
from islands.protocol import Setup, Slice
from problems.jit.random import new_generator
from problems.model.project import Project


class Ga(PooledIsland):
    """Window crossover on justified schedules, with diversity paced to the budget."""

    Parameters = stages.Parameters

    def __init__(self, project: Project, setup: Setup) -> None:
        super().__init__(project)
        self._stages = stages.Stages(
            self.network,
            self.decoder,
            self.trial,
            setup.parameters or self.Parameters(),
            self.expected_schedules(setup),
            new_generator(setup.seed),
        )
        self.state = self._stages.state

    @property
    def pool(self) -> Pool:
        return self._stages.current.pool

    @property
    def spacing(self) -> float:
        return float(self._stages.current.state.spacing[0])

    def advance(self, work: Slice) -> None:
        self._stages.advance(work)
