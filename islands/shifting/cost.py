"""How the shared searches treat the cost of purchases."""

import numpy as np

from islands.published.discounts.overlap import overlap
from islands.published.surcharges.compress import RULES, compress
from islands.shifting.decoder import new_decoder
from islands.shifting.model import Model, Seeds, Stage, time_scale
from problems.decoding.profiles.soft import scarce_resources
from problems.model.network import Network
from problems.model.project import Project
from problems.objectives.cost.ledger import new_purchase_ledger
from problems.objectives.cost.tariffs import Tariffs, build_tariffs

# With more activities, `compress` seeds the search by one rule, and in few passes.
_MOST_FOR_ALL_RULES = 300
# A cool start spends the run on levelling. A hot one can also rearrange long chains of work.
_HOT = (0.4, 1.5)


def build_model(project: Project, network: Network) -> Model:
    tariffs, scale = build_tariffs(project, network), time_scale(network)
    decoding = 0.3 if len(scarce_resources(network)) else 0.0
    return Model(
        ledger=new_purchase_ledger(network, tariffs),
        decoder=new_decoder(network),
        unit=float((tariffs.demand @ np.abs(tariffs.extra)).mean()) or 1.0,
        courses=[
            [Stage(0.95, hot * scale, 0.012, decoding), Stage(0.05, 0.012, 0.002)] for hot in _HOT
        ],
        seeds=lambda: _seeds(project, network, tariffs),
    )


def _seeds(project: Project, network: Network, tariffs: Tariffs) -> Seeds:
    starts, passes = [network.earliest, network.latest], 0
    if (tariffs.extra < 0).any():
        starts.append(overlap(project, network))
        passes += 1
    if (tariffs.extra > 0).any():
        small = len(network.duration) <= _MOST_FOR_ALL_RULES
        for rule in RULES if small else ["AT"]:
            compressed = compress(project, network, rule, haste=0.1 if small else 1.0)
            starts.append(compressed.starts)
            passes += compressed.passes
    return Seeds(starts, passes)
