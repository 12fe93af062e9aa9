"""Lower bounds on the weighted tardiness."""

from dataclasses import replace

from problems.model.problem import Presolve
from problems.model.project import Project
from problems.objectives.makespan import bounds as makespan


def presolve(project: Project) -> Presolve:
    shortest = makespan.presolve(project)
    if shortest.infeasible:
        return shortest
    return replace(shortest, bound=0, tie_break=shortest.bound or 0)
