"""How the shared searches treat the cost of purchases."""

from collections.abc import Iterator

import numpy as np

from islands.published.discounts.overlap import overlap
from islands.published.surcharges.compress import RULES, compress
from islands.shifting.decoder import Decoder, new_decoder
from islands.shifting.heat_bath import new_bath
from islands.shifting.model import Course, Model, Seeds, Stage, time_scale
from problems.objectives.cost.ledger import new_purchase_ledger
from problems.objectives.cost.tariffs import Tariffs, build_tariffs
from problems.objectives.money.arrays import ProjectArrays

# With more activities, `compress` seeds the search by one rule, and in few passes.
_MOST_FOR_ALL_RULES = 300
# A cool start spends the run on levelling. A hot one can also rearrange long chains of work.
_HOT, _COLD = (0.4, 1.5), 0.012
# A large project has time for few runs, and more to rearrange. Bunching it takes the most heat.
_LARGE = 300
_LEVELLING_LARGE, _BUNCHING_LARGE = (1.0, 0.02), (4.0, 0.1)
# The share of the work that goes into the heat bath. It cannot price a stock.
_BATHING = 0.7
# Where the work does not fit under the norms, these multiples of the mean load are tried in turn.
_LEVELS = (0, 1.1, 1.25, 1.5)


def build_model(arrays: ProjectArrays) -> Model:
    tariffs, decoder = build_tariffs(arrays), new_decoder(arrays)
    ledger, bathing = new_purchase_ledger(arrays, tariffs), 0 if tariffs.stocked.any() else _BATHING
    return Model(
        ledger=ledger,
        decoder=decoder,
        unit=float((tariffs.demand @ np.abs(tariffs.extra)).mean()),
        mode_scores=tariffs.flat,
        courses=_courses(arrays, tariffs, decoding=0.3 if len(decoder.crews.limits) else 0.0),
        seeds=lambda: _seeds(arrays, tariffs),
        serial_decoders=lambda: _serial_decoders(arrays, tariffs, decoder),
        bath=None if arrays.is_general else new_bath(ledger.loads, time_scale(arrays), bathing),
    )


def _courses(arrays: ProjectArrays, tariffs: Tariffs, decoding: float) -> list[Course]:
    ranges = [(hot, _COLD) for hot in _HOT]
    if len(arrays.first_mode) > _LARGE:
        ranges = [_BUNCHING_LARGE if (tariffs.extra < 0).any() else _LEVELLING_LARGE]
    return [
        [Stage(0.95, hot * time_scale(arrays), cold, decoding), Stage(0.05, cold, 0.002)]
        for hot, cold in ranges
    ]


def _seeds(arrays: ProjectArrays, tariffs: Tariffs) -> Seeds:
    project, network, starts, passes = arrays.project, arrays.relaxed, [], 0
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


def _serial_decoders(
    arrays: ProjectArrays, tariffs: Tariffs, decoder: Decoder
) -> Iterator[Decoder]:
    """Under the surcharged norms, then under higher levels, then under the capacities alone."""
    surcharged = tariffs.extra > 0
    mean_load = arrays.least(tariffs.work).sum(axis=0) / max(1, arrays.deadline)
    for level in _LEVELS if surcharged.any() else ():
        norms = np.full(len(arrays.project.resources), np.inf)
        norms[tariffs.listed[surcharged]] = np.maximum(tariffs.norm, np.ceil(level * mean_load))[
            surcharged
        ]
        yield decoder._replace(crews=arrays.capacity_loads(norms))
    if len(decoder.crews.limits):
        yield decoder
