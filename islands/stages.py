"""Dividing a budget among searches of growing length, so that a good answer is always at hand."""


def stage_edges(schedules: float, opening: float, fewest: float) -> list[float]:
    """The shares of the budget at which the searches begin and end, from 0 to 1.

    Each gives the share `opening` of its budget to shorter ones, while that is `fewest` or more.
    """
    ends = [1.0]
    while schedules * ends[0] * opening >= fewest:
        ends.insert(0, ends[0] * opening)
    return [0.0, *ends]
