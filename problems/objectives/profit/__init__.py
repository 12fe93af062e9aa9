"""Orders on machines of different speeds: their arrays, timetables and bounds."""

from problems.objectives.record import Objective

PROFIT = Objective(
    name="profit",
    presolve="problems.objectives.profit.bounds:presolve",
    maximise=True,
    takes_orders=True,
)
