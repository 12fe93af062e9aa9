"""One package for each objective: its record, bounds and ledgers."""

from problems.objectives.cost import COST
from problems.objectives.makespan import MAKESPAN
from problems.objectives.npv import NPV
from problems.objectives.profit import PROFIT
from problems.objectives.tardiness import TARDINESS

OBJECTIVES = {objective.name: objective for objective in (MAKESPAN, TARDINESS, NPV, COST, PROFIT)}
