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

# In a large project stretches gain more than work on the whole, and in a huge one they alone gain.
_LARGE, _HUGE = 200, 3_000


def mix(project: Project) -> list[str]:
    if len(project.activities) < _LARGE:
        return ["ga"]
    return ["windows", "windows", "ga"] if len(project.activities) < _HUGE else ["windows"]
