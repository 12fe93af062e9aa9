"""The moves and the searches of the npv and cost objectives, written once for both."""

from problems.model.features import GENERAL_FEATURES, features_of
from problems.model.project import Project

# With more activities, a usual budget pays for one good cooling but not for a population.
_MOST_FOR_GA_FIRST = 400


def mix(project: Project) -> list[str]:
    if len(project.activities) <= _MOST_FOR_GA_FIRST:
        return ["ga", "anneal"]
    return ["windows"] if GENERAL_FEATURES.isdisjoint(features_of(project)) else ["anneal", "ga"]
