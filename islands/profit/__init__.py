"""Methods for choosing orders and placing them on machines."""

from problems.orders import Orders

METHODS = {
    "anneal": "islands.profit.anneal:Anneal",
    "ga": "islands.profit.ga:Ga",
    "tabu": "islands.profit.tabu:Tabu",
    "separator-ga": "islands.profit.published.separator_ga:SeparatorGa",
    "swap-anneal": "islands.profit.published.swap_anneal:SwapAnneal",
    "swap-tabu": "islands.profit.published.swap_tabu:SwapTabu",
}


def mix(orders: Orders) -> list[str]:
    return ["anneal", "tabu"]
