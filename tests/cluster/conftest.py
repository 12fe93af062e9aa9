import pytest

from skerry import launch
from tracking.tracker import Tracker


@pytest.fixture(scope="module", autouse=True)
def no_pictures():
    """Drawing takes longer than most of these searches, and the tracker has tests of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(launch, "Tracker", lambda folder, **options: Tracker(None, **options))
        yield
