"""The cheapest resource purchases by a deadline."""

from problems.objectives.record import Objective

COST = Objective(
    name="cost",
    presolve="problems.objectives.cost.bounds:presolve",
    counts_purchases=True,
    unforced="prices",
)
