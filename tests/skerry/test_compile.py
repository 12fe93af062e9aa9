"""The `compile` command."""

import os

from problems.decoding.decoder import build_decoder
from problems.decoding.profiles.profile import Profile
from problems.model.network import build_network
from problems.objectives import OBJECTIVES
from skerry.compiling import samples
from tests.cluster.processes import ROOT, SKERRY, run


def test_after_it_a_search_compiles_nothing(tmp_path):
    environment = {**os.environ, "SKERRY_CACHE_DIR": str(tmp_path / "cache")}

    def compiled_after(*arguments):
        ran = run(*SKERRY, *arguments, "--method=anneal", cwd=tmp_path, environment=environment)
        assert ran.returncode == 0, ran.stderr
        return set(tmp_path.glob("cache/**/*.nbc"))

    ahead = compiled_after("compile", "--objective=profit")
    assert ahead
    search = "--time=0.2", "--islands=1", "--no-track"
    assert compiled_after("solve", ROOT / "examples/print_shop.json", *search) == ahead


def test_the_samples_meet_every_objective_and_every_form_of_profile():
    problems = list(samples())
    assert {problem.objective for problem in problems} == OBJECTIVES.keys()
    plain = [problem for problem in problems if problem.objective == "makespan"]
    forms = {type(build_decoder(build_network(project)).profile) for project in plain}
    assert forms == set(Profile.__args__)
