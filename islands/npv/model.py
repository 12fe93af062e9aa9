"""How the shared searches treat the net present value."""

import numpy as np

from islands.money.decoder import new_decoder
from islands.money.model import Model, Seeds, Stage, time_scale
from problems.money.loads import scarce_resources
from problems.network import Network
from problems.npv.flows import build_flows, has_cash_limit
from problems.npv.ledger import new_cash_ledger
from problems.npv.relaxation import relax
from problems.project import Project


def build_model(project: Project, network: Network) -> Model:
    flows, limited = build_flows(project), has_cash_limit(project)
    rate = max(project.discount_rate, project.credit_rate or 0)
    worth = float(np.abs(flows.gain * flows.discount[network.earliest]).mean())
    scale = time_scale(network)
    if limited or len(scarce_resources(network)):
        course = [Stage(0.8, 12 * scale, 0.2 * scale, decoding=1.0), Stage(0.2, 0.5 * scale, 0.002)]
    else:
        course = [Stage(0.9, 10 * scale, 0.05), Stage(0.1, 0.05, 0.001)]
    return Model(
        ledger=new_cash_ledger(project, flows),
        decoder=new_decoder(network, flows, limited),
        unit=worth * rate / (1 + rate) or 1.0,
        course=course,
        seeds=lambda: Seeds([relax(network, flows).starts, network.earliest, network.latest], 0),
    )
