"""The highest net present value by a deadline, never short of cash."""

from problems.objectives.record import Objective

NPV = Objective(
    name="npv",
    presolve="problems.objectives.npv.bounds:presolve",
    maximise=True,
    counts_cash=True,
    unforced="cash",
)
