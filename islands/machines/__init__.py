"""Methods for choosing orders and placing them on machines."""

from problems.model.orders import Orders


def mix(orders: Orders) -> list[str]:
    return ["anneal", "tabu"]
