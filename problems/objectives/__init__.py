"""One package for each objective: its record, bounds and ledgers."""

from problems.objectives.cost import COST
from problems.objectives.makespan import MAKESPAN
from problems.objectives.npv import NPV
from problems.objectives.profit import PROFIT

OBJECTIVES = {objective.name: objective for objective in (MAKESPAN, NPV, COST, PROFIT)}
