"""Methods for choosing orders and placing them on machines."""

from problems.model.orders import Orders


def mix(orders: Orders) -> list[str]:
    """`anneal` is mostly the better, so one island in eight is enough for `tabu`."""
    return ["anneal", "tabu", *6 * ["anneal"]]
