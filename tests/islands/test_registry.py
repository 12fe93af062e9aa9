"""A method is given only the projects whose features it supports."""

import pytest

from islands.registry import ensure_applies, find_method
from problems.errors import InputError
from problems.model.features import Feature
from problems.model.project import Activity, Mode, Project
from tests.cluster.toys import Climber

DATED = Project([Activity("visit", 1, start=8, deadline=9)], name="dated")
WITH_MODES = Project([Activity("dig", modes=[Mode(duration=2), Mode(duration=5)])], name="pit")


def test_a_published_method_refuses_what_its_paper_does_not_cover():
    refused = "'dense-ga' cannot solve 'dated': it does not support fixed starts and deadlines"
    with pytest.raises(InputError, match=refused):
        ensure_applies(find_method("makespan", "dense-ga"), "dense-ga", DATED)


def test_a_users_class_that_declares_nothing_is_refused_modes_alone():
    ensure_applies(Climber, "Climber", DATED)
    with pytest.raises(InputError, match="'Climber' cannot solve 'pit': it does not support modes"):
        ensure_applies(Climber, "Climber", WITH_MODES)


def test_a_users_class_is_held_to_what_it_declares():
    class Chooser(Climber):
        supports = frozenset({Feature.MODES, Feature.DEADLINES})

    ensure_applies(Chooser, "Chooser", WITH_MODES)
    with pytest.raises(InputError, match=r"it does not support fixed starts($|;)"):
        ensure_applies(Chooser, "Chooser", DATED)
