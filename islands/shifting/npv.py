"""How the shared searches treat the net present value."""

import numpy as np

from islands.shifting.decoder import new_decoder
from islands.shifting.model import Course, Model, Seeds, Stage, time_scale
from problems.decoding.profiles.soft import scarce_resources
from problems.model.network import Network
from problems.model.project import Project
from problems.objectives.npv.flows import build_flows, has_cash_limit
from problems.objectives.npv.ledger import new_cash_ledger
from problems.objectives.npv.relaxation import relax


def build_model(project: Project, network: Network) -> Model:
    flows, limited = build_flows(project), has_cash_limit(project)
    rate = max(project.discount_rate, project.credit_rate or 0)
    worth = float(np.abs(flows.gain * flows.discount[network.earliest]).mean())
    return Model(
        ledger=new_cash_ledger(project, flows),
        decoder=new_decoder(network, flows, limited),
        unit=worth * rate / (1 + rate) or 1.0,
        courses=_courses(network, limited),
        seeds=lambda: Seeds([relax(network, flows).starts, network.earliest, network.latest], 0),
    )


def _courses(network: Network, limited: bool) -> list[Course]:
    scale = time_scale(network)
    if not limited and not len(scarce_resources(network)):
        return [[Stage(0.9, 10 * scale, 0.05), Stage(0.1, 0.05, 0.001)]]
    decoded = [Stage(0.85, 10 * scale, 0.2 * scale, decoding=1.0), Stage(0.15, 0.5 * scale, 0.002)]
    # Shifts find schedules in which work waits on purpose, to leave cash for other work.
    blended = [Stage(0.85, 12 * scale, 0.1 * scale, decoding=0.8), Stage(0.15, 0.3 * scale, 0.002)]
    return [blended, decoded] if limited else [blended, decoded, decoded]
