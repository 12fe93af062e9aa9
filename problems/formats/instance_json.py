"""Skerry's own JSON for projects and orders."""

from dataclasses import asdict
from typing import Any

from problems.orders import Job, Machine, Orders, Weights
from problems.problem import Problem
from problems.project import Activity, Link, Project, Resource

FORMAT = 1


def from_document(document: dict[str, Any]) -> Problem:
    terms = {key: value for key, value in document.items() if key != "format"}
    if terms.get("objective") == "profit":
        return Orders(
            [Job(**job) for job in terms["jobs"]],
            [Machine(**machine) for machine in terms["machines"]],
            name=terms["name"],
            weights=Weights(**terms.get("weights", {})),
        )
    activities = [
        Activity(**{**entry, "after": [_link(link) for link in entry.get("after", ())]})
        for entry in terms.pop("activities")
    ]
    resources = [Resource(**entry) for entry in terms.pop("resources", ())]
    return Project(activities, resources, **terms)


def to_document(problem: Problem) -> dict[str, Any]:
    return {"format": FORMAT, "objective": problem.objective, **asdict(problem)}


def _link(entry: Any) -> str | Link:
    return Link(**entry) if isinstance(entry, dict) else entry
