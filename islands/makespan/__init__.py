"""Methods for the shortest project."""

from problems.project import Project

METHODS = {
    "ga": "islands.makespan.ga:Ga",
    "tabu": "islands.makespan.tabu:Tabu",
    "windows": "islands.makespan.windows:Windows",
    "alternating-tabu": "islands.makespan.thesis.alternating_tabu:AlternatingTabu",
    "dense-ga": "islands.makespan.thesis.dense_ga:DenseGa",
    "composite-ga": "islands.makespan.thesis.composite_ga:CompositeGa",
}

_LARGE = 400


def mix(project: Project) -> list[str]:
    return ["windows"] if len(project.activities) >= _LARGE else ["ga", "tabu"]
