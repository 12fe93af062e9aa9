import gc

from problems.runtime.garbage import collecting_rarely


def test_calls_that_overlap_leave_the_users_pace_of_collection():
    original = gc.get_threshold()
    gc.set_threshold(500)
    first, second = collecting_rarely(), collecting_rarely()
    first.__enter__()
    second.__enter__()
    inside = gc.get_threshold()[0]
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    after = gc.get_threshold()[0]
    gc.set_threshold(*original)
    assert inside > after == 500
