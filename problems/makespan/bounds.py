"""Lower bounds on the makespan."""

from problems.network import build_network, why_infeasible
from problems.problem import Outlook
from problems.project import Project


def outlook(project: Project) -> Outlook:
    network = build_network(project)
    if reason := why_infeasible(project, network):
        return Outlook(infeasible=reason)
    work = network.duration.astype(object) @ network.demand.astype(object)
    by_work = [-(-w // int(c)) for w, c in zip(work, network.capacity, strict=True) if c]
    return Outlook(max([network.critical_path, *by_work]))
